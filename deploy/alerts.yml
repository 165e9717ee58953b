# Prometheus alert rules for `hubhold run --http`. List this file under `rule_files`.
# The rules take it that one job, named hubhold, scrapes every worker of one deployment.
groups:
  - name: hubhold-deciding
    rules:
      - alert: HubholdNoWorker
        expr: absent(hubhold_ready)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No worker answers, so no hub is being decided.
      - alert: HubholdWorkerDown
        expr: up{job="hubhold"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer. If it has exited, its last log line gives the cause."
      - alert: HubholdHubNotOwnedOnce
        expr: sum by (job, hub) (hubhold_hub_owned) != 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.hub }} has {{ $value }} owners. See each worker's /readyz."
      - alert: HubholdHubNotCaughtUp
        expr: hubhold_hub_owned == 1 and hubhold_hub_caught_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.hub }} is still reading its backlog, and decides nothing until it has."
      - alert: HubholdWorkerNotReady
        expr: hubhold_ready == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz gives the cause."
      - alert: HubholdServerAway
        expr: hubhold_server_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use {{ $labels.server }}."
      - alert: HubholdStalled
        expr: hubhold_stalled_seconds > 45
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} makes no progress, and leaving its group has not ended that."
      - alert: HubholdKeepsLeavingItsGroup
        expr: increase(hubhold_recovery_actions_total{action="leave_group"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps stalling and giving up its hubs. Its log says what it waited for."
      - alert: HubholdStuck
        expr: increase(hubhold_recovery_actions_total{action="fail_liveness"}[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has failed its liveness probe, and needs a restart."
      - alert: HubholdFeedUnusable
        expr: hubhold_feed_warning_standing{severity="grave"} == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The decisions of {{ $labels.hub }} cannot be trusted ({{ $labels.code }}). The board says what to do."

  - name: hubhold-losses
    rules:
      # A loss found at the start may be counted before the first scrape, so a counter that appears above 0 counts too.
      - alert: HubholdKafkaLostRecords
        expr: >-
          increase(hubhold_losses_total{kind!="redis_state"}[15m]) > 0
          or (hubhold_losses_total{kind!="redis_state"} > 0 unless hubhold_losses_total offset 15m)
        labels: {severity: critical}
        annotations:
          summary: "Kafka has lost records ({{ $labels.kind }}). The log of {{ $labels.instance }} says which."
      - alert: HubholdRedisLostState
        expr: >-
          increase(hubhold_losses_total{kind="redis_state"}[15m]) > 0
          or (hubhold_losses_total{kind="redis_state"} > 0 unless hubhold_losses_total offset 15m)
        labels: {severity: warning}
        annotations:
          summary: Redis has lost state. Check its persistence and its maxmemory-policy.
      - alert: HubholdHubRebuilt
        expr: >-
          increase(hubhold_rebuilds_total[15m]) > 0
          or (hubhold_rebuilds_total > 0 unless hubhold_rebuilds_total offset 15m)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.hub }} was rebuilt from Kafka, because Redis was behind."
      - alert: HubholdUnsafeSetting
        expr: hubhold_setup_warning{check!="hidden"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.check }} check fails. The log of {{ $labels.instance }} gives the cause and the cure."

  # Fit these thresholds to your feeds, and to --solver-deadline.
  - name: hubhold-quality
    rules:
      - alert: HubholdLagGrowing
        expr: hubhold_lag_records > 100 and deriv(hubhold_lag_records[5m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.topic }}, partition {{ $labels.partition }}, is written faster than it is read."
      - alert: HubholdFeedSilent
        expr: hubhold_last_message_age_seconds > 3600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.hub }} has had no record for an hour."
      - alert: HubholdDeadLetters
        expr: sum by (job) (increase(hubhold_dead_letters_total[15m])) > 20
        labels: {severity: warning}
        annotations:
          summary: Many records cannot be used. `hubhold tail --dead-letters` gives the causes.
      # A code's counter appears with its first warning, so one that appears above 0 counts too.
      - alert: HubholdPassengersUnaccounted
        expr: >-
          increase(hubhold_feed_warning_passengers_total[30m]) > 0
          or (hubhold_feed_warning_passengers_total > 0 unless hubhold_feed_warning_passengers_total offset 30m)
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.hub }} may be deciding without some passengers ({{ $labels.code }}). The log names the flights."
      - alert: HubholdManyFeedWarnings
        expr: sum by (job, hub, code) (increase(hubhold_feed_warnings_total{severity="serious"}[1h])) > 10
        labels: {severity: warning}
        annotations:
          summary: "The feed of {{ $labels.hub }} keeps giving {{ $labels.code }}. The log names the flights."
      - alert: HubholdSolverFellBack
        expr: increase(hubhold_fallbacks_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A step of {{ $labels.hub }} did without the solver's final answer."
      - alert: HubholdStepsSlow
        expr: increase(hubhold_step_seconds_sum[1h]) / increase(hubhold_step_seconds_count[1h]) > 20
        labels: {severity: warning}
        annotations:
          summary: "The steps of {{ $labels.hub }} are near the solver's deadline."
      - alert: HubholdGapWide
        expr: hubhold_gap_ratio > 0.01
        for: 45m
        labels: {severity: warning}
        annotations:
          summary: "The plans of {{ $labels.hub }} may cost over 1% more than the best."
