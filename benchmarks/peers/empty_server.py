"""The least that a grpcio server can do: send an empty reply."""

import sys
from concurrent.futures import ThreadPoolExecutor

import grpc

if __name__ == "__main__":
    server = grpc.server(ThreadPoolExecutor(8))
    handlers = {"Solve": grpc.unary_unary_rpc_method_handler(lambda request, context: b"")}
    server.add_registered_method_handlers("byway.v1.PlannerService", handlers)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    print(f"listening on 127.0.0.1:{port}", file=sys.stderr, flush=True)
    server.wait_for_termination()
