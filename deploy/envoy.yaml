# Envoy in front of two replicas of `byway serve`: envoy -c deploy/envoy.yaml
static_resources:
  listeners:
    - address:
        socket_address: { address: 127.0.0.1, port_value: 50050 }
      # A call is retried only while its request fits this buffer.
      per_connection_buffer_limit_bytes: 16777216
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: byway
                # Byway has time limits of its own, and a stream may be silent while it searches.
                stream_idle_timeout: 0s
                route_config:
                  virtual_hosts:
                    - name: byway
                      domains: ["*"]
                      routes:
                        # A query changes nothing, so it is safe to ask again. A stream that breaks
                        # after its first reply is its caller's to resend.
                        - match: { prefix: / }
                          route:
                            cluster: replicas
                            timeout: 0s
                            retry_policy:
                              # gRPC cancels the calls that reach a server just as it stops.
                              retry_on: connect-failure,refused-stream,reset,unavailable,cancelled,retriable-headers
                              # A full replica says so. Its status code is also that of a query
                              # past a limit, which every replica would refuse.
                              retriable_headers: [{ name: byway-busy, present_match: true }]
                              num_retries: 3
                              retry_host_predicate:
                                - name: envoy.retry_host_predicates.previous_hosts
                                  typed_config:
                                    "@type": type.googleapis.com/envoy.extensions.retry.host.previous_hosts.v3.PreviousHostsPredicate
                              host_selection_retry_max_attempts: 10
                http_filters:
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: replicas
      type: STRICT_DNS
      connect_timeout: 1s
      # Queries differ a thousandfold in cost, so taking turns would queue some behind slow ones.
      lb_policy: LEAST_REQUEST
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config:
            http2_protocol_options:
              # A frozen replica fails its health checks, but only this ends the calls that it holds.
              connection_keepalive: { interval: 2s, timeout: 5s }
      # When a replica dies, all its calls are retried at once. The default allows three.
      circuit_breakers:
        thresholds: [{ max_retries: 1024 }]
      health_checks:
        - grpc_health_check: { service_name: byway.v1.PlannerService }
          interval: 1s
          no_traffic_interval: 1s
          timeout: 2s
          unhealthy_threshold: 2
          healthy_threshold: 1
      load_assignment:
        cluster_name: replicas
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 50051 }
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 50052 }
