"""Keep a CAD in step with Runcard: download, load, confirm and prove each plan that is due.

    RUNCARD_TOKEN=... python cad_client.py https://runcard.example/api/v1/systems/SYSTEM FOLDER

The token must be one that may confirm and reconcile. A folder stands in for the CAD here:
replace `load` and `read_back` with your own. It needs only Python's standard library.
"""

import csv
import io
import json
import os
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

PROFILE = "flat"


def load(folder: Path, plan: int, starts: str, table: bytes) -> None:
    """Give CAD the table, to go live when the plan starts."""
    rows = list(csv.DictReader(io.StringIO(table.decode(), newline="")))
    (folder / f"plan-{plan}.json").write_text(json.dumps({"starts": starts, "rows": rows}))


def read_back(folder: Path, plan: int) -> bytes:
    """Export what CAD now holds. The file that was downloaded would prove nothing."""
    rows = json.loads((folder / f"plan-{plan}.json").read_text())["rows"]
    out = io.StringIO()
    writer = csv.DictWriter(out, list(rows[0]), quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def ask(url: str, body: bytes | None = None, **parameters: str) -> bytes:
    """GET, or POST where there is a body."""
    headers = {"Authorization": f"Bearer {os.environ['RUNCARD_TOKEN']}", "Content-Type": "text/csv"}
    try:
        with urlopen(
            Request(f"{url}?{urlencode(parameters)}", body, headers), timeout=120
        ) as reply:
            if warning := reply.headers["Runcard-Warning"]:
                print(f"Warning: {warning}", file=sys.stderr)
            return reply.read()
    except HTTPError as refusal:
        sys.exit(f"{refusal.code}: {refusal.read().decode(errors='replace')}")


def deliver(api: str, folder: Path, plan: int, starts: str) -> bool:
    """Take one delivery through its stages, and return whether it ends verified."""
    url = f"{api}/plans/{plan}"
    load(folder, plan, starts, ask(f"{url}/export", profile=PROFILE))
    ask(f"{url}/confirm", b"", starts=starts)
    held = read_back(folder, plan)
    result = json.loads(ask(f"{url}/reconcile", held, profile=PROFILE, starts=starts))
    print(f"Plan {plan}, from {starts}: {result['stage']}")
    for entry in result["differences"]:
        print(f"  {entry['code']} {entry['zone']} {entry['responder']}: {entry['cause']}")
    for gap in result["not_covered"]:
        print(f"  Left to prove: {gap['message']}")
    return result["stage"] == "verified"


def main(api: str, folder: Path) -> int:
    due = [each for each in json.loads(ask(f"{api}/deliveries")) if each["stage"] != "verified"]
    verified = [deliver(api, folder, each["plan"], each["starts"]) for each in due]
    return 0 if all(verified) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
