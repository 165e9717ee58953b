"""Special service requests that mean a slower transfer. Only their number is kept: never whose they are, or which."""

import re

# Wheelchairs to the ramp, the steps and the cabin seat, and unaccompanied minors. The codes for a passenger's own
# wheelchair, such as WCBD, come beside one of these, and would count the same person again.
_REQUEST = r"(?:WCH[RSC]|UMNR)(?: ?(?P<status>[A-Z]{2})?(?P<count>[0-9]{1,3})| (?P<bare>[A-Z]{2}))?(?![^ .,;-])"
_REMARK = re.compile(rf"(?<![^ ])\.R/ ?{_REQUEST}")
_ANYWHERE = re.compile(rf"(?:(?<![^ .,;])|(?<=\.R/)){_REQUEST}")
_REFUSED = frozenset({"NO", "UC", "UN", "UU", "HX", "XX"})


def assisted_in(text: str, *, only_remarks: bool = False) -> int:
    """From `.R/WCHR HK2` and, unless `only_remarks`, from `.WCHR2` or `WCHR`. A request without a number is for one."""
    if "WCH" not in text and "UMNR" not in text:
        return 0
    requests = (_REMARK if only_remarks else _ANYWHERE).finditer(text)
    return sum(int(each["count"] or 1) for each in requests if (each["status"] or each["bare"]) not in _REFUSED)
