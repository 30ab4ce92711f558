"""`whorl report`: the results of one run or several on one offline HTML page."""


class ReportError(Exception):
    """A failure with a message for the user, and the exit status that goes with it."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status
