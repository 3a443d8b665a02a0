"""The library's messages name Python arguments. On the command line the way out is a flag."""

import re

# An argument is passed on from the flag of the same name, except for these.
_RENAMED = {
    "n": "qubits",
    "t": "time",
    "path": "spectrum",
    "weights": "signal-weights",
    "frequency": "signal-frequency",
    "phase": "signal-phase",
    "error": "readout-error",
}
_ADVICE = {
    r"^t must be given exactly when 'time' is not in over.*": "give either --time, or time in --over",
    r"^over must name at least one of (.*), got none": r"nothing is left to vary: leave out --time, or give --over "
    r"any of \1",
    r"^consecutive=True\b": "--consecutive",
    r"pass readout=rk\.Parity\(\) to the sensor": "pass --readout parity",
    r"pass a tone as signal=rk\.Signal\(frequency=\.\.\.\)": "pass a tone with --signal-frequency",
    r"\b(pass|use) (estimator|method)='([\w-]+)'": r"\1 --\2 \3",
    r"(?<= )total_time(?= )": "--total-time",
}


def flag(argument: str) -> str:
    """The flag that sets one of the library's arguments."""
    return "--" + _RENAMED.get(argument, argument.replace("_", "-"))


def in_flags(message: str, help_text: str) -> str:
    """The message, with flags in place of arguments. It names no flag that the command's help lacks."""
    listed = _flags(help_text)
    for pattern, advice in _ADVICE.items():
        reworded = re.sub(pattern, advice, message)
        if _flags(reworded) - _flags(message) <= listed:
            message = reworded
    return re.sub(
        r"^\w+(?= must )", lambda name: flag(name[0]) if flag(name[0]) in listed else name[0], message
    )


def _flags(text: str) -> set[str]:
    return set(re.findall(r"--[\w-]+", text))
