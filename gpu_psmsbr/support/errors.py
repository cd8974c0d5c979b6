"""The errors that users can act on. The command line prints them without a traceback."""


class InputError(ValueError):
    """A file, an instance, a plan or an option is wrong; the message names the cause."""


class BackendError(RuntimeError):
    """The chosen back end cannot run here; the message says what is missing."""


class MissingExtraError(ImportError):
    """A feature needs an optional package; the message gives the install command."""
