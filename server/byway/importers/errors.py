"""The refusals that the readers of several formats share."""

from byway.errors import FileError


class MissingExtraError(FileError):
    def __init__(self, source: str, what: str, extra: str) -> None:
        super().__init__(f"{source}: {what} needs the extra byway[{extra}]")


def damaged(source: object, cause: Exception) -> FileError:
    return FileError(f"{source}: damaged or cut off: {cause}")
