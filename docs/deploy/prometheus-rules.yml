# Alerts for one gateway, whose processes Prometheus scrapes as the job "bankgate". Fit the thresholds to your volume.
# Cores that share a store report the same gauges, so the rules take their max.
groups:
  - name: bankgate-processes
    rules:
      - alert: BankgateDown
        expr: absent(bankgate_store_up == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No core is running with a store that takes writes
          description: Nothing is accepted or paid. A core that is running says why in its log.
      - alert: BankgateProcessDown
        expr: up{job="bankgate"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes"
          description: If it is one of a pair, the other now has no standby.
      - alert: BankgateRestarting
        expr: changes(process_start_time_seconds{job="bankgate"}[15m]) > 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting"
          description: Read its log from just before each start.
      - alert: BankgateReloadFailed
        expr: bankgate_reload_failed == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused a reload"
          description: It runs on its old keys, and may not start again. Run bankgate check.
      - alert: BankgateRestartNeeded
        expr: bankgate_restart_needed == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not taken a change to its config"
          description: Its log names the keys that need a restart.
      - alert: BankgateOverloaded
        expr: sum(rate(bankgate_requests_total{result=~"overloaded|unavailable"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Requests are being turned away
          description: The dashboard shows which calls and logins. Look at the store and the banks' queues.

  - name: bankgate-store-and-nats
    rules:
      - alert: BankgateStoreUnwritable
        expr: bankgate_store_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write to the store"
          description: Its log says why. It carries on by itself once the store takes writes.
      - alert: BankgateCommitsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(bankgate_commit_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The store is slow to commit
          description: Look at its disk, and at PostgreSQL's synchronous standby.
      - alert: BankgateNATSDisconnected
        expr: bankgate_nats_connected == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} on {{ $labels.instance }} is cut off from NATS"
          description: It keeps trying, and its log says why it cannot connect.
      - alert: BankgateEventsLagging
        expr: max(bankgate_events_lag_seconds) > 60
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Events are not reaching JetStream
          description: They wait in the store, and none is lost. Core's log has JetStream's refusal, such as a full quota.
      - alert: BankgateNATSCredentialsExpiring
        expr: min by (part) (bankgate_nats_credentials_expiry_timestamp_seconds) - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The NATS credentials of {{ $labels.part }} expire within 14 days"
          description: NATS will then disconnect that part. Replace its .creds file, which needs no restart.

  - name: bankgate-banks
    rules:
      - alert: BankgateLinkDown
        expr: max by (channel) (bankgate_link_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The link to {{ $labels.channel }} is down"
          description: Orders wait, and go by themselves. bankgate status says why. Mute this during a bank's planned pauses.
      - alert: BankgateLinkFlapping
        expr: max by (channel) (increase(bankgate_link_failovers_total[15m])) > 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} keeps changing servers"
          description: Each change can leave orders with an unknown outcome. Call the bank's support.
      - alert: BankgateTwoConnectorsActive
        expr: sum by (channel) (bankgate_connector_active) > 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Two processes hold the lease of {{ $labels.channel }}"
          description: Check that every core uses the same store.
      - alert: BankgateBankErrors
        expr: >
          sum by (channel) (rate(bankgate_bank_calls_total{outcome="unknown"}[10m]))
          / sum by (channel) (rate(bankgate_bank_calls_total[10m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of calls to {{ $labels.channel }} get no usable answer"
          description: Call the bank's support. Pause the channel if unknown outcomes mount.
      - alert: BankgateBankSlow
        expr: histogram_quantile(0.99, sum by (channel, le) (rate(bankgate_bank_call_seconds_bucket[10m]))) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.channel }} is slow to answer"
          description: The time includes the wait for a turn, at a bank that limits our rate.
      - alert: BankgateBankClockSkew
        expr: max by (channel) (abs(bankgate_bank_clock_skew_seconds)) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The clock of {{ $labels.channel }} is over 5 s from ours"
          description: If every bank shows it, ours is wrong. Check NTP.
      - alert: BankgateCertificateExpiring
        expr: min by (channel, name) (bankgate_certificate_expiry_timestamp_seconds) - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.name }} of {{ $labels.channel }} expires within 30 days"
          description: Replace it, and reload.

  - name: bankgate-money
    rules:
      - alert: BankgateUnknownOutcome
        expr: max(bankgate_oldest_unknown_seconds) > 900
        labels: {severity: critical}
        annotations:
          summary: An order's outcome has been unknown for over 15 minutes
          description: Resolve it in the console. Pay it no other way until then.
      # The gateway's other critical alerts, in case its own webhook does not get through.
      - alert: BankgateCriticalAlert
        expr: >
          max by (kind) (bankgate_alerts{kind=~"amount_mismatch|contradiction|stop_payment|clock_skew|bank_errors|pull_failed|freeze_not_released|deposit_escalated|negative_balance|internal_fault|tampering|store_restored"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "The gateway has raised {{ $labels.kind }}"
          description: Open the console's alerts. This lasts until the alert is cleared there.
      - alert: BankgateOrdersPilingUp
        expr: max by (channel) (bankgate_queue_depth{queue="to_send"}) > 1000
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 1,000 orders wait for {{ $labels.channel }}"
          description: At capacity.backlog, new transfers for that bank are refused.
      - alert: BankgateWorkQueueLong
        expr: max(bankgate_work_queue_depth) > 200
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Over 200 transfers wait for operators
          description: The console's queue gives each one's reason.
