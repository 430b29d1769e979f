# Generated from the code by `make generate`.
asyncapi: 3.0.0
info:
  title: gaws-stream
  version: '1'
  description: Finds the odd series in a fleet of metrics, and says why. Delivery is at least once.
defaultContentType: application/json
servers:
  kafka:
    host: '{broker}'
    protocol: kafka
    variables:
      broker:
        default: 127.0.0.1:9092
channels:
  metrics:
    address: gaws.metrics
    summary: Points from producers
    description: 'Written by: producers. Read by: router.'
    messages:
      point:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/point.json
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
        bindingVersion: 0.5.0
  rejected:
    address: gaws.rejected
    summary: Input that could not be used, with the cause
    description: 'Written by: router. Read by: operators.'
    messages:
      rejected:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/rejected.json
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
        bindingVersion: 0.5.0
  points:
    address: gaws.points
    summary: Points packed by the partition of their key, and requests for views
    description: 'Written by: router, console. Read by: scorer.'
    messages:
      internal:
        contentType: application/octet-stream
        description: A versioned binary format that only gaws reads and writes. It is no part of the contract.
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
        bindingVersion: 0.5.0
  changelog:
    address: gaws.changelog
    summary: 'The scorers'' table: windows and incidents'
    description: 'Written by: scorer. Read by: scorer.'
    messages:
      internal:
        contentType: application/octet-stream
        description: A versioned binary format that only gaws reads and writes. It is no part of the contract.
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  windows:
    address: gaws.windows
    summary: Each partition's progress and its sample of windows
    description: 'Written by: scorer. Read by: refit.'
    messages:
      internal:
        contentType: application/octet-stream
        description: A versioned binary format that only gaws reads and writes. It is no part of the contract.
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  snapshots:
    address: gaws.snapshots
    summary: Each fleet's clock and snapshot, and how far the routers have read
    description: 'Written by: refit, router. Read by: scorer, refit, console.'
    messages:
      internal:
        contentType: application/octet-stream
        description: A versioned binary format that only gaws reads and writes. It is no part of the contract.
    bindings:
      kafka:
        partitions: 1
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  models:
    address: gaws.models
    summary: Earlier model spaces, labelled examples, pins and requests to rebuild
    description: 'Written by: refit, operators. Read by: refit, operators.'
    messages:
      internal:
        contentType: application/octet-stream
        description: A versioned binary format that only gaws reads and writes. It is no part of the contract.
    bindings:
      kafka:
        partitions: 1
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  feedback:
    address: gaws.feedback
    summary: People's verdicts on series
    description: 'Written by: console, operators. Read by: scorer, refit, console.'
    messages:
      feedback:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/feedback.json
        description: The latest for each key counts. A null value removes the key.
        bindings:
          kafka:
            key:
              type: string
              description: The JSON array `["fleet","key"]`, without spaces
            bindingVersion: 0.5.0
    bindings:
      kafka:
        partitions: 1
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  scores:
    address: gaws.scores
    summary: The latest score of each series
    description: 'Written by: scorer. Read by: subscribers, console.'
    messages:
      score:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/score.json
        description: The latest for each key counts. A null value removes the key.
        bindings:
          kafka:
            key:
              type: string
              description: The JSON array `["fleet","key"]`, without spaces
            bindingVersion: 0.5.0
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - compact
          segment.ms: 3600000
          segment.bytes: 67108864
        bindingVersion: 0.5.0
  anomalies:
    address: gaws.anomalies
    summary: The events of incidents
    description: 'Written by: scorer. Read by: subscribers, console.'
    messages:
      anomaly:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/anomaly.json
        bindings:
          kafka:
            key:
              type: string
              description: The JSON array `["fleet","key"]`, without spaces; the key is null for the fleet itself
            bindingVersion: 0.5.0
    bindings:
      kafka:
        partitions: 4
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 7776000000
        bindingVersion: 0.5.0
  views:
    address: gaws.views
    summary: Single series, drawn on request
    description: 'Written by: scorer. Read by: console.'
    messages:
      view:
        payload:
          schemaFormat: application/schema+json;version=draft-07
          schema:
            $ref: ./schemas/view.json
        bindings:
          kafka:
            key:
              type: string
              description: Names the request
            bindingVersion: 0.5.0
    bindings:
      kafka:
        partitions: 1
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 3600000
        bindingVersion: 0.5.0
operations:
  router-receives-metrics:
    action: receive
    channel:
      $ref: '#/channels/metrics'
  router-sends-rejected:
    action: send
    channel:
      $ref: '#/channels/rejected'
  router-sends-points:
    action: send
    channel:
      $ref: '#/channels/points'
  router-sends-snapshots:
    action: send
    channel:
      $ref: '#/channels/snapshots'
  scorer-receives-points:
    action: receive
    channel:
      $ref: '#/channels/points'
  scorer-receives-changelog:
    action: receive
    channel:
      $ref: '#/channels/changelog'
  scorer-sends-changelog:
    action: send
    channel:
      $ref: '#/channels/changelog'
  scorer-sends-windows:
    action: send
    channel:
      $ref: '#/channels/windows'
  scorer-receives-snapshots:
    action: receive
    channel:
      $ref: '#/channels/snapshots'
  scorer-receives-feedback:
    action: receive
    channel:
      $ref: '#/channels/feedback'
  scorer-sends-scores:
    action: send
    channel:
      $ref: '#/channels/scores'
  scorer-sends-anomalies:
    action: send
    channel:
      $ref: '#/channels/anomalies'
  scorer-sends-views:
    action: send
    channel:
      $ref: '#/channels/views'
  refit-receives-windows:
    action: receive
    channel:
      $ref: '#/channels/windows'
  refit-receives-snapshots:
    action: receive
    channel:
      $ref: '#/channels/snapshots'
  refit-sends-snapshots:
    action: send
    channel:
      $ref: '#/channels/snapshots'
  refit-receives-models:
    action: receive
    channel:
      $ref: '#/channels/models'
  refit-sends-models:
    action: send
    channel:
      $ref: '#/channels/models'
  refit-receives-feedback:
    action: receive
    channel:
      $ref: '#/channels/feedback'
  console-sends-points:
    action: send
    channel:
      $ref: '#/channels/points'
  console-receives-snapshots:
    action: receive
    channel:
      $ref: '#/channels/snapshots'
  console-receives-feedback:
    action: receive
    channel:
      $ref: '#/channels/feedback'
  console-sends-feedback:
    action: send
    channel:
      $ref: '#/channels/feedback'
  console-receives-scores:
    action: receive
    channel:
      $ref: '#/channels/scores'
  console-receives-anomalies:
    action: receive
    channel:
      $ref: '#/channels/anomalies'
  console-receives-views:
    action: receive
    channel:
      $ref: '#/channels/views'
