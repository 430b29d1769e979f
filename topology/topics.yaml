# Generated from the code by `make generate`.
topics:
- name: gaws.metrics
  summary: Points from producers
  partitions: 4
  config:
    cleanup.policy: delete
    retention.ms: '604800000'
  writers:
  - producers
  readers:
  - router
  schema: schemas/point.json
- name: gaws.rejected
  summary: Input that could not be used, with the cause
  partitions: 4
  config:
    cleanup.policy: delete
    retention.ms: '604800000'
  writers:
  - router
  readers:
  - operators
  schema: schemas/rejected.json
- name: gaws.points
  summary: Points packed by the partition of their key, and requests for views
  partitions: 4
  config:
    cleanup.policy: delete
    retention.ms: '604800000'
  writers:
  - router
  - console
  readers:
  - scorer
  schema: null
- name: gaws.changelog
  summary: 'The scorers'' table: windows and incidents'
  partitions: 4
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - scorer
  readers:
  - scorer
  schema: null
- name: gaws.windows
  summary: Each partition's progress and its sample of windows
  partitions: 4
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - scorer
  readers:
  - refit
  schema: null
- name: gaws.snapshots
  summary: Each fleet's clock and snapshot, and how far the routers have read
  partitions: 1
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - refit
  - router
  readers:
  - scorer
  - refit
  - console
  schema: null
- name: gaws.models
  summary: Earlier model spaces, labelled examples, pins and requests to rebuild
  partitions: 1
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - refit
  - operators
  readers:
  - refit
  - operators
  schema: null
- name: gaws.feedback
  summary: People's verdicts on series
  partitions: 1
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - console
  - operators
  readers:
  - scorer
  - refit
  - console
  schema: schemas/feedback.json
- name: gaws.scores
  summary: The latest score of each series
  partitions: 4
  config:
    cleanup.policy: compact
    segment.ms: '3600000'
    segment.bytes: '67108864'
  writers:
  - scorer
  readers:
  - subscribers
  - console
  schema: schemas/score.json
- name: gaws.anomalies
  summary: The events of incidents
  partitions: 4
  config:
    cleanup.policy: delete
    retention.ms: '7776000000'
  writers:
  - scorer
  readers:
  - subscribers
  - console
  schema: schemas/anomaly.json
- name: gaws.views
  summary: Single series, drawn on request
  partitions: 1
  config:
    cleanup.policy: delete
    retention.ms: '3600000'
  writers:
  - scorer
  readers:
  - console
  schema: schemas/view.json
