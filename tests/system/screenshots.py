"""Takes the manual's screenshots, for make pictures: screenshots.py FOLDER/{watch.jpg,live.png}"""
import io
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageGrab
from selenium.webdriver.common.keys import Keys

import support
from insitu_support import free_port
from watching import Page, Watch, start_browser


def photograph(whorl, browser):
    folder = whorl.folder / "tank.out"
    run = whorl.start("run", "vortex_breakdown_axisymmetric", "--output", folder, settings={
        "constants.re": 900, "time.steady": "", "catalyst.interval": 100,
        "probe middle.at": "0.58, 0"})
    run.wait_for((folder / "summary.json").exists)
    watch = Watch(whorl, folder)
    page = Page(browser, watch.address, (1440, 1500))
    run.wait_for(lambda: (watch.get()["history"]["time"] or 0) > 200)
    page["value-constants.re"].send_keys(Keys.CONTROL, "a", Keys.NULL, "1854", Keys.ENTER)
    run.wait_for(lambda: watch.get()["history"]["time"] > 720)
    page("document.activeElement.blur()")
    bottom = page("document.getElementById('console').getBoundingClientRect().top")
    image = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    return image.crop((0, 0, page("document.documentElement.clientWidth"), int(bottom)))


def watch_page(whorl):
    with start_browser(whorl.folder / "profile") as browser:
        return photograph(whorl, browser)


# For xdotool, in the window of ParaView 5.11. They follow docs/live.md.
GESTURES = [
    "search --onlyvisible --name ^ParaView windowsize %1 1440 900",
    "mousemove 12 307 click 1",  # has the isosurface sent
    "mousemove 160 196 click 1",  # selects the extract
    "mousemove 12 196 click 1",  # shows it
    "mousemove 800 700 mousedown 1 mousemove 800 600 mousemove 800 555 mouseup 1",  # turns it
    "mousemove 800 500 click 4 sleep 1 mousemove 310 81 click 1 sleep 1 type velocity",
    "key Return",
    "mousemove 404 10 click 1",  # opens the menu Catalyst
]


def desktop(whorl):
    screen = support.Process(["Xvfb", "-displayfd", "1", "-screen", "0", "1440x900x24"],
                             stderr=subprocess.DEVNULL)
    whorl.processes.append(screen)
    display = ":" + screen.wait_for(lambda: screen.output.strip())
    env = {"DISPLAY": display, "HOME": whorl.folder}
    port = free_port()
    whorl.processes.append(support.Process(["paraview", "--dr", f"--live={port}"], env))
    whorl("run", "taylor_green", settings={"catalyst.scripts": "none", "time.end": 7})
    # Short steps keep the flow as it is while the picture is set up.
    run = whorl.start("run", "taylor_green", "--restart", settings={
        "catalyst.live": f"localhost:{port}", "time.step": 0.001, "view q_criterion.level": 3})
    run.wait_for(lambda: "a viewer connected" in run.output and " t = 7.0" in run.output)
    for gesture in GESTURES:
        time.sleep(5)
        support.Process(["xdotool", *gesture.split()], env).wait()
    time.sleep(2)
    return ImageGrab.grab(xdisplay=display)


if __name__ == "__main__":
    target = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        program = support.Whorl(scratch)
        try:
            {"watch": watch_page, "live": desktop}[target.stem](program).save(target, quality=88)
        finally:
            program.close()
