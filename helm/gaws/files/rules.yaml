# Alerts on the detector's own health; docs/operating.md says what to do about each.
# Without the chart, scrape all the services as the job `gaws`, and give each target a label `service`
# (router, scorer, refit or console) with `honor_labels: true`.
groups:
  - name: gaws
    rules:
      - alert: GawsServiceDown
        expr: |
          sum by (namespace, job, service) (up{job="gaws"}) == 0
          or absent(up{job="gaws", service="router"})
          or absent(up{job="gaws", service="scorer"})
          or absent(up{job="gaws", service="refit"})
          or absent(up{job="gaws", service="console"})
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: No gaws {{ $labels.service }} has answered for 10 minutes.

      - alert: GawsRestarting
        expr: max by (namespace, job, service) (changes(process_start_time_seconds{job="gaws"}[30m])) > 3
        labels: {severity: warning}
        annotations:
          summary: A gaws {{ $labels.service }} keeps restarting.

      # A router takes up to 100,000 messages at once, and a scorer's messages are whole batches.
      # A backlog that shrinks, as after a backfill, is no fault.
      - alert: GawsFallingBehind
        expr: |
          (
            sum by (namespace, job, service) (min_over_time(gaws_lag_messages{job="gaws", service="router"}[5m])) > 100000
            or sum by (namespace, job, service) (min_over_time(gaws_lag_messages{job="gaws", service="scorer"}[5m])) > 100
          )
          unless sum by (namespace, job, service) (deriv(gaws_lag_messages{job="gaws"}[15m])) < 0
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: The gaws {{ $labels.service }}s have a backlog that does not shrink.

      # Unlike the lag, this also sees work that a scorer has read but not done.
      - alert: GawsJudgingLate
        expr: max by (namespace, job) (gaws_behind_seconds{job="gaws"}) > 120
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: For 15 minutes, gaws has judged live points more than two minutes late.

      - alert: GawsNoInput
        expr: |
          sum by (namespace, job) (rate(gaws_points_routed_total{job="gaws"}[10m])) == 0
          and sum by (namespace, job) (gaws_keys{job="gaws"}) > 0
        for: 3h
        labels: {severity: warning}
        annotations:
          summary: No point has reached gaws for 3 hours.

      - alert: GawsRefitSilent
        expr: min by (namespace, job) (gaws_refit_up{job="gaws"}) == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A gaws scorer has not heard from the refit agent for 15 minutes.

      - alert: GawsSnapshotStale
        expr: count by (namespace, job) (max by (namespace, job, fleet) (gaws_snapshot_age_seconds{job="gaws"}) > 0)
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: For an hour, gaws has scored some fleets against the snapshot of an earlier step.

      # A counter with labels first appears at 1, which increase() does not see.
      - alert: GawsFleetFailing
        expr: |
          count by (namespace, job, fleet) (
            increase(gaws_fleet_failures_total{job="gaws"}[1h]) > 0
            or gaws_fleet_failures_total{job="gaws"} unless gaws_fleet_failures_total{job="gaws"} offset 1h
          )
        labels: {severity: warning}
        annotations:
          summary: Fitting or scoring the fleet {{ $labels.fleet }} has failed in the last hour.

      # A loss is often found at the start, before the first scrape.
      - alert: GawsKafkaLostData
        expr: |
          count by (namespace, job) (
            increase(gaws_partition_losses_total{job="gaws"}[1h]) > 0
            or gaws_partition_losses_total{job="gaws"} > 0 and time() - process_start_time_seconds{job="gaws"} < 3600
          )
        labels: {severity: warning}
        annotations:
          summary: Kafka has lost points or state that it had acknowledged to gaws.

      - alert: GawsUnreadableMessages
        expr: |
          count by (namespace, job, cause) (
            increase(gaws_unreadable_messages_total{job="gaws"}[1h]) > 0
            or gaws_unreadable_messages_total{job="gaws"} unless gaws_unreadable_messages_total{job="gaws"} offset 1h
          )
        labels: {severity: warning}
        annotations:
          summary: gaws has skipped messages of its own topics ({{ $labels.cause }}).

      # Longer than the range, so that one bad message wakes nobody.
      - alert: GawsRejectingInput
        expr: sum by (namespace, job, cause) (rate(gaws_rejected_total{job="gaws"}[70m])) > 0
        for: 90m
        labels: {severity: warning}
        annotations:
          summary: gaws keeps rejecting input ({{ $labels.cause }}).

      - alert: GawsOverLimit
        expr: sum by (namespace, job) (rate(gaws_points_over_limit_total{job="gaws"}[70m])) > 0
        labels: {severity: warning}
        annotations:
          summary: gaws drops the points of new keys, at the limit max_keys or max_fleets.

      - alert: GawsNotificationsFailing
        expr: sum by (namespace, job, target) (rate(gaws_notifications_total{job="gaws", outcome!="sent"}[10m])) > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: The console cannot deliver incidents to the {{ $labels.target }}.
