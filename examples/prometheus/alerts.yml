groups:
  - name: ripd
    rules:
      - alert: RipdDown
        expr: ripd_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "ripd on {{ $labels.instance }} does not answer"

      - alert: RipdFinding
        expr: ripd_findings{severity!="note"} > 0
        for: 5m
        annotations:
          summary: "ripd on {{ $labels.instance }} sees a problem; run ripctl doctor there"

      - alert: RipdNeighborLost
        expr: ripd_neighbors < max_over_time(ripd_neighbors[1h])
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has lost a neighbour on {{ $labels.interface }}"

      - alert: RipdNearRouteLimit
        expr: ripd_learned_routes > 0.9 * ripd_max_routes
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} holds over 90% of the routes that max-routes allows"

      - alert: RipdRoutesChurning
        expr: rate(ripd_route_changes_total[10m]) > 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Routes on {{ $labels.instance }} keep changing; watch ripctl monitor there"
