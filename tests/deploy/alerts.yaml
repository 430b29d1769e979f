# Four hours, a sample a minute, in promtool's notation. Each scenario changes some series of the first,
# and lists all the alerts that fire at any time.
- name: healthy, with a point an hour
  fires: []
  series:
    up{service="router"}: 1+0x240
    up{service="scorer"}: 1+0x240
    up{service="refit"}: 1+0x240
    up{service="console"}: 1+0x240
    process_start_time_seconds{service="scorer"}: 5+0x240
    gaws_lag_messages{service="router"}: 4000+0x240
    gaws_lag_messages{service="scorer"}: 2+0x240
    gaws_points_routed_total{}: 0+0x59 60+0x59 120+0x59 180+0x60
    gaws_points_over_limit_total{}: 0+0x240
    gaws_partition_losses_total{service="scorer"}: 0+0x240
    gaws_keys{fleet="a", status="scored"}: 60+0x240
    gaws_refit_up{}: 1+0x240
    gaws_behind_seconds{service="scorer"}: 0+0x59 300+0x5 0+0x174
    gaws_snapshot_age_seconds{fleet="a"}: 0+0x59 3600 0+0x58 3600 0+0x119

- name: an upgrade
  fires: []
  series:
    up{service="scorer"}: 1+0x60 0+0x4 1+0x180
    process_start_time_seconds{service="scorer"}: 5+0x60 3600+0x180
    gaws_refit_up{}: 1+0x60 0+0x4 1+0x180

- name: a backfill that is worked off
  fires: []
  series:
    gaws_lag_messages{service="router"}: 0+0x30 0+900000x10 9000000-100000x90 0+0x110

- name: one bad message, and another later
  fires: []
  series:
    gaws_rejected_total{cause="unreadable"}: _x10 1+0x100 2+0x130

- name: nothing has been sent yet
  fires: []
  series:
    gaws_points_routed_total{}: 0+0x240
    gaws_keys{fleet="a", status="scored"}: _x240

- name: a service does not answer
  fires: [GawsServiceDown]
  series:
    up{service="scorer"}: 1+0x60 0+0x180

- name: a service has no pod
  fires: [GawsServiceDown]
  series:
    up{service="console"}: 1+0x60 stale

- name: a crash loop
  fires: [GawsRestarting]
  series:
    process_start_time_seconds{service="scorer"}: 5+60x240

- name: scorers are too slow
  fires: [GawsFallingBehind]
  series:
    gaws_lag_messages{service="scorer"}: 0+10x240

- name: a router is stuck
  fires: [GawsFallingBehind]
  series:
    gaws_lag_messages{service="router"}: 500000+0x240

- name: scorers read all, but judge it late
  fires: [GawsJudgingLate]
  series:
    gaws_behind_seconds{service="scorer"}: 0+0x60 200+0x180

- name: the producers stop
  fires: [GawsNoInput]
  series:
    gaws_points_routed_total{}: 0+60x20 1200+0x220

- name: the refit agent cannot publish
  fires: [GawsRefitSilent, GawsSnapshotStale]
  series:
    gaws_refit_up{}: 1+0x30 0+0x210
    gaws_snapshot_age_seconds{fleet="a"}: 0+0x60 3600+0x180

- name: a single failure
  fires: [GawsFleetFailing]
  series:
    gaws_fleet_failures_total{fleet="a"}: _x100 1+0x140

- name: a scorer finds at its start that the changelog has lost its tail
  fires: [GawsKafkaLostData]
  series:
    gaws_partition_losses_total{service="scorer"}: _x100 1+0x140
    process_start_time_seconds{service="scorer"}: _x100 6000+0x140

- name: a single damaged message
  fires: [GawsUnreadableMessages]
  series:
    gaws_unreadable_messages_total{cause="damaged"}: _x100 1+0x140

- name: a producer sends nonsense every hour
  fires: [GawsRejectingInput]
  series:
    gaws_rejected_total{cause="bad_time"}: 1+0x59 2+0x59 3+0x59 4+0x60

- name: too many keys
  fires: [GawsOverLimit]
  series:
    gaws_points_over_limit_total{}: 0+0x100 0+5x140

- name: the webhook is down
  fires: [GawsNotificationsFailing]
  series:
    gaws_notifications_total{target="webhook", outcome="failed"}: 0+0x100 0+4x140
