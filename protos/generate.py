"""Writes what follows from the schema into a folder: Python's stubs, and C++'s field numbers."""

import re
import sys
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from google.protobuf.descriptor_pb2 import DescriptorProto, FileDescriptorSet
from grpc_tools import protoc


def field_numbers(message: DescriptorProto) -> Iterator[str]:
    yield f"namespace {re.sub('(?<=.)(?=[A-Z])', '_', message.name).lower()} {{"
    for field in message.field:
        yield f"constexpr unsigned k{field.name.title().replace('_', '')} = {field.number};"
    for nested in message.nested_type:
        yield from field_numbers(nested)
    yield "}"


def generate(schema: Path, folder: Path) -> None:
    def compile_into(sources: list[str], *outputs: str) -> None:
        paths = [f"-I{schema}", f"-I{files('grpc_tools') / '_proto'}"]
        if protoc.main(["protoc", *paths, *outputs, *sources]):
            sys.exit("the schema does not compile")

    folder.mkdir(parents=True, exist_ok=True)
    described = folder / "schema.binpb"
    sources = sorted(map(str, schema.glob("byway/v1/*.proto")))
    compile_into(sources, f"--python_out={folder}", f"--pyi_out={folder}", f"-o{described}")
    compile_into(["byway/v1/planner.proto"], f"--grpc_python_out={folder}")
    lines = ["#pragma once", "namespace byway::field {"]
    for file in FileDescriptorSet.FromString(described.read_bytes()).file:
        lines += [line for message in file.message_type for line in field_numbers(message)]
    (folder / "field_numbers.hpp").write_text("\n".join([*lines, "}\n"]))


if __name__ == "__main__":
    generate(Path(__file__).resolve().parent, Path(sys.argv[1]))
