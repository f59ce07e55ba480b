# Prometheus rules. Each takes the maximum over replicas, so a change of leader neither fires nor resolves one.
groups:
  - name: dirsync
    rules:
      - alert: DirsyncDeleteLimitTripped
        expr: max by (namespace, name) (max_over_time(dirsync_delete_limit_tripped[2m])) == 1
        labels:
          severity: warning
        annotations:
          summary: A removal limit blocks {{ $labels.namespace }}/{{ $labels.name }}.
          description: >-
            Nothing is written until someone approves the removals or mends their cause. For the numbers and the commands:
            kubectl -n {{ $labels.namespace }} describe directorysync {{ $labels.name }}

      - alert: DirsyncSyncStale
        # A sync whose spec is invalid has no schedule, and so is given a day.
        expr: |
          time() > (
            max by (namespace, name) (last_over_time(dirsync_stale_timestamp_seconds[2m]))
            or max by (namespace, name) (last_over_time(dirsync_last_success_timestamp_seconds[2m])) + 86400
          )
          unless max by (namespace, name) (max_over_time(dirsync_suspended[2m])) == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.namespace }}/{{ $labels.name }} has missed two scheduled runs."
          description: >-
            New people are not being added, nor leavers removed. For the cause:
            kubectl -n {{ $labels.namespace }} describe directorysync {{ $labels.name }}

      - alert: DirsyncSyncFailing
        expr: |
          max by (namespace, name) (max_over_time(dirsync_ready[2m])) == 0
          unless max by (namespace, name) (max_over_time(dirsync_delete_limit_tripped[2m])) == 1
          unless max by (namespace, name) (max_over_time(dirsync_suspended[2m])) == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.namespace }}/{{ $labels.name }} is failing."
          description: >-
            Its last run failed, or no run can start. For the cause:
            kubectl -n {{ $labels.namespace }} describe directorysync {{ $labels.name }}

      - alert: DirsyncOperatorDown
        expr: absent(dirsync_operator_leader == 1)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No dirsync operator is leading.
          description: Scheduled runs go on, but their results, these alerts, edits and approvals all wait for the operator.
