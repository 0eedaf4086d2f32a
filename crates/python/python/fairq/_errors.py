"""What goes wrong, and what deserves a second look."""

import re

# The flags that messages mention, each with the value that may follow it inside backquotes.
_FLAG = re.compile(
    r"(?<![\w/-])--(class|dates|decimal|encoding|gaps|load|max-ratio|out|partial|separator|set|size|time)"
    r"(?: ([\w-]+)(?=`)|(?![\w.-]))"
)


def _as_argument(flag: re.Match[str]) -> str:
    name = "class_" if flag[1] == "class" else flag[1].replace("-", "_")
    if name in ("gaps", "partial"):
        return f"{name}=True"
    return f"{name}={flag[2]!r}" if flag[2] else name


class Error(ValueError):
    """An input or a folder that cannot be used, in the words of the command line.

    Where those name a flag, this names the keyword argument.
    """

    __module__ = "fairq"

    def __init__(self, message: str, remedy: str) -> None:
        self.message = _FLAG.sub(_as_argument, message)
        self.remedy = _FLAG.sub(_as_argument, remedy)
        super().__init__(self.message, self.remedy)

    def __str__(self) -> str:
        return f"{self.message}\nhelp: {self.remedy}" if self.remedy else self.message


class ResultWarning(UserWarning):
    """One of the `warnings` of a result, whose code starts the message."""

    __module__ = "fairq"
