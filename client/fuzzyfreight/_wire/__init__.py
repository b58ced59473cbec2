"""Conversion between the model and its protobuf messages. Nothing here imports gRPC."""
