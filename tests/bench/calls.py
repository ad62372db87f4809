"""`impact` on a million calls, against a bare csv.reader pass over the same file."""

import csv
import io
import json
import random
import subprocess
import sys
from datetime import datetime, timedelta

from django.conf import settings
from django.core.management import call_command

from plans.models import Plan
from tests.bench.measuring import Figure, medians, seconds

CALLS = 1_000_000
# Run by a small parent, since a child's peak memory starts from that of the process that forks it.
PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def write_calls(path, codes, quoting):
    chance, start = random.Random(1), datetime.fromisoformat("2020-01-01")
    with path.open("w", newline="") as file:
        writer = csv.writer(file, quoting=quoting)
        writer.writerow(["incident", "received", "call_type", "unit", "address"])
        for number in range(CALLS):
            at = start + timedelta(seconds=150 * number)
            address = f"{chance.randrange(9999)} Example Street"
            writer.writerow([f"E{number}", at, chance.choice(codes), f"M{number % 40}", address])


def run(county):
    path = settings.DATA_DIR / "calls.csv"
    codes = [str(code) for code in Plan.objects.in_force(county.system).content.codes]
    arguments = ["impact", county.system.slug, str(path)]

    def bare():
        with path.open(newline="") as file:
            for _ in csv.reader(file):
                pass

    def impact():
        out = io.StringIO()
        call_command(*arguments, stdout=out, stderr=io.StringIO())
        assert json.loads(out.getvalue())["calls"] == CALLS

    files = {"impact on 1,000,000 calls": csv.QUOTE_MINIMAL, "  every cell quoted": csv.QUOTE_ALL}
    for work, quoting in files.items():
        write_calls(path, codes, quoting)
        reader, ours = medians(bare, impact)
        ratio, detail = ours / reader, f"{ours:.2f} s against {reader:.2f} s"
        yield Figure(work, f"{ratio:.1f}× csv.reader", "at most 3×", ratio <= 3, detail)
    yield peak_memory(arguments)


def peak_memory(arguments):
    command = [sys.executable, "-c", PEAK, sys.executable, "manage.py", *arguments]
    printed = []
    whole = seconds(lambda: printed.append(subprocess.check_output(command)))
    peak = int(printed[0]) / (2**20 if sys.platform == "darwin" else 2**10)
    detail = f"the whole command, start-up included, takes {whole:.2f} s"
    return Figure("  peak memory", f"{peak:.0f} MB", "under 200 MB", peak < 200, detail)
