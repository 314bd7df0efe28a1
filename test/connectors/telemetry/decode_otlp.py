"""Prints OTLP requests as JSON, read with the official Protobuf definitions. Each argument is SIGNAL=FILE."""

import json
import sys
from importlib import import_module
from pathlib import Path

from google.protobuf.json_format import MessageToDict

decoded = []
for argument in sys.argv[1:]:
    signal, path = argument.split("=", 1)
    service = import_module(f"opentelemetry.proto.collector.{signal}.v1.{signal}_service_pb2")
    request = getattr(service, f"Export{signal.title()}ServiceRequest").FromString(Path(path).read_bytes())
    size = request.ByteSize()
    request.DiscardUnknownFields()
    if request.ByteSize() != size:
        sys.exit(f"{signal} has fields that the definitions lack.")
    decoded.append(MessageToDict(request))
print(json.dumps(decoded))
