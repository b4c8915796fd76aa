"""Builds the wheel, and checks that it serves the whole application from outside the checkout."""

import re
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import httpx

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT))

from tests.stack import Serve  # noqa: E402


def check(folder: Path) -> None:
    site = folder / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, CHECKOUT]
    subprocess.run(pip, check=True)
    # -S leaves out the .pth file that points at the checkout, so only the dependencies come from this environment.
    environment = {"PYTHONPATH": f"{site}:{sysconfig.get_path('purelib')}", "LEAKWEB_DATA_DIR": str(folder / "data")}
    environment |= dict.fromkeys(("DATABASE_URL", "REDIS_URL", "LEAKWEB_PUBLIC_URL"), "")
    serve = Serve(folder / "serve.log", environment, sys.executable, "-S", "-m", "leakweb", "serve", "--port", "0")
    serve.start()
    try:
        serve.wait_ready()
        with httpx.Client(base_url=serve.printed("Address"), trust_env=False, timeout=60) as client:
            client.get("/healthz").raise_for_status()
            assets = re.findall(r'"(/static/[^"]+)"', client.get("/").raise_for_status().text)
            assert any(asset.endswith(".js") for asset in assets), "the page loads no script"
            for asset in assets:
                client.get(asset).raise_for_status()
        print(f"The wheel serves its page and {len(assets)} assets.")
    finally:
        serve.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(scratch))
