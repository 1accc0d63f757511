"""The exceptions of the package. Each message is one line, fit to show a user."""


class SbmlSignError(Exception):
    """Base of every error that sbmlsign raises on purpose."""


class ReadError(SbmlSignError):
    """The model, or a saved result, cannot be read."""


class UsageError(SbmlSignError):
    """A request makes no sense for this model or this installation."""


class NotApplicableError(SbmlSignError):
    """The method does not apply to this model. ``status`` is the result's status."""

    def __init__(self, reason: str, status: str = "unsupported") -> None:
        super().__init__(reason)
        self.status = status


def no_steady_state(reason: str) -> NotApplicableError:
    return NotApplicableError(reason, "no-steady-state")
