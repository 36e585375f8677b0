class Refusal(Exception):
    """A problem in the shape of Stowline's own."""

    def __init__(self, code, message, hint):
        super().__init__(message)
        self.problem = {"code": code, "message": message, "hint": hint}


def failure_of(errors):
    return {"msg": "\n".join("%(message)s [%(code)s] %(hint)s" % error for error in errors), "errors": errors}
