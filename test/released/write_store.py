#!/usr/bin/env python3
"""Makes a store fixture for internal/daemon/fixture_test.go with a released binary.

Usage: write_store.py BINARY OUT.zip

The binary writes every row. This script only drives it, over loopback, for about a minute and a
half. It then prints the figures for the test, which it reads without the help of shaftwatch.
"""

import json
import pathlib
import re
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile

PATIENCE_S = 180
RECORD_TABLES = ["series", "events", "archive", "captures", "quality"]


def free_address():
    with socket.socket() as s:
        s.bind(("127.0.0.1", 0))
        return "127.0.0.1:%d" % s.getsockname()[1]


def call(http, route, body=None):
    data = json.dumps(body).encode() if body else None
    request = urllib.request.Request(f"http://{http}/api/v1/{route}", data, {"Content-Type": "application/json"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.loads(answer.read() or "null")


def await_alarm(http, kind, section=None):
    """Returns the id of an alarm of this kind, once one has been raised in the last ten seconds."""
    deadline = time.time() + PATIENCE_S
    while time.time() < deadline:
        time.sleep(0.3)
        try:
            alarms = call(http, "live")["alarms"] or []
        except OSError:
            continue
        for a in alarms:
            if a["kind"] == kind and a.get("section") == section and a["active"] and a["since"] > time.time() - 10:
                return "/".join(a[key] for key in ("kind", "shaft", "section") if key in a)
    sys.exit(f"no {kind} alarm was raised")


def write(binary, folder):
    http, mqtt = free_address(), free_address()

    # The demo runs until the shaft has stayed too long in its barred range.
    demo = subprocess.Popen([binary, "demo", "--http", http, "--mqtt", mqtt, "--data-dir", folder], stdout=subprocess.DEVNULL)
    try:
        dwell = await_alarm(http, "barred_range_dwell")
        time.sleep(8)  # for the capture that follows the alarm
    finally:
        demo.terminate()
        demo.wait()

    # The daemon carries on under another limit and condition. It drops old raw samples, to keep the file small.
    vessel = folder / "vessel.yaml"
    vessel.write_text((folder / "demo.yaml").read_text().replace("max_dwell: 15s", "max_dwell: 16s") + "storage: {raw_size_mib: 0}\n")
    daemon = subprocess.Popen([binary, "run", "-c", vessel, "--condition", "misfire"], stderr=subprocess.DEVNULL)
    try:
        time.sleep(3)
        # Two stretches of samples give a quality record for the gap, and raw input for the log.
        for _ in range(2):
            subprocess.run([binary, "simulate", "-c", vessel, "--publish", "--programme", "0:53,3:53"], check=True)
            time.sleep(1)
        silence = await_alarm(http, "data_gap", "intermediate")
        # The kill comes before the next checkpoint, so only the raw log holds these two commands.
        call(http, "alarms/acknowledge", {"alarm": dwell, "by": "2/E"})
        call(http, "alarms/shelve", {"alarm": silence, "by": "C/E", "for_s": 3600})
    finally:
        daemon.kill()
        daemon.wait()


def print_figures(db):
    for table in RECORD_TABLES:
        for kind, count in db.execute(f"SELECT kind, count(*) FROM {table} GROUP BY kind"):
            print(kind, "records:", count)
    print("unsent points:", sum(db.execute(f"SELECT max(id) FROM {t}").fetchone()[0] for t in ("outbox", "outbox_alarms")))
    print("stress in the daily roll-up:", db.execute("SELECT body ->> 'stress_mpa' FROM series_1d WHERE kind = 'trend'").fetchone()[0])
    for (body,) in db.execute("SELECT body FROM archive WHERE id IN (SELECT max(id) FROM archive GROUP BY kind)"):
        print("last in the archive:", body[:250])
    checkpoint = db.execute("SELECT monitor FROM checkpoint").fetchone()[0]
    print("checkpoint:", re.search(rb'"fatigue/[^[]*', checkpoint).group().decode())
    for (body,) in db.execute("SELECT body FROM events WHERE kind = 'alarm' ORDER BY id"):
        a = json.loads(body)
        print("alarm:", a["time"], a["kind"], a.get("section", ""), a["event"])


def main(binary, out):
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        write(binary, folder)
        db = sqlite3.connect(folder / "shaftwatch.db")
        db.execute("VACUUM")  # which removes free pages and changes no row
        print_figures(db)
        db.close()
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            for file in ("shaftwatch.db", "checkpoint.spare", "vessel.yaml"):
                archive.write(folder / file, file)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
