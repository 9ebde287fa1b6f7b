"""Runs the program, and uses its pages in headless Chromium as a reader would."""

import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

EXAMPLES = pathlib.Path(__file__).parents[2] / "prm"


class BrowserTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "enable-unsafe-swiftshader",
                     "disable-background-networking", "host-resolver-rules=MAP * ~NOTFOUND", "window-size=1200,1400",
                     "hide-scrollbars"):
            options.add_argument("--" + flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self):
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])

    def open(self, example, *settings, check=False, status=0):
        """Returns what the terminal showed."""
        command = [os.environ["DMLPG"], EXAMPLES / f"{example}.prm", "--output", self.folder]
        for setting in settings:
            command += ["--set", setting]
        outcome = subprocess.run(command + ["--check"] * check, capture_output=True, text=True)
        self.assertEqual(outcome.returncode, status, outcome.stderr)
        self.page = self.folder / ("model.html" if check else "report.html")
        self.browser.get(self.page.as_uri())
        WebDriverWait(self.browser, 60).until(lambda _: self.control("answer").text)
        return outcome.stdout

    def control(self, name):
        return self.browser.find_element(By.ID, "view-" + name)

    def choose(self, name, text):
        Select(self.control(name)).select_by_visible_text(text)

    def options(self, name):
        return [option.text for option in Select(self.control(name)).options]

    def slide(self, name, value):
        self.browser.execute_script("arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))",
                                    self.control(name), value)

    def pointer_at(self, x, y):
        """In shares of the canvas, from its middle."""
        canvas = self.control("canvas")
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
        return webdriver.ActionChains(self.browser, duration=0).move_to_element_with_offset(
            canvas, round(x * canvas.size["width"]), round(y * canvas.size["height"]))

    def click(self, x, y):
        self.pointer_at(x, y).click().perform()
        return self.control("answer").text

    def drag(self, right, down):
        self.pointer_at(0, 0).click_and_hold().move_by_offset(right, down).release().perform()

    def picture(self):
        return self.browser.execute_script("return document.querySelector('#view canvas').toDataURL()")

    def colour_at(self, x, y):
        return self.browser.execute_script("""
            const canvas = document.querySelector("#view canvas");
            const pen = new OffscreenCanvas(1, 1).getContext("2d");
            pen.drawImage(canvas, -Math.round((0.5 + arguments[0]) * canvas.width),
                          -Math.round((0.5 + arguments[1]) * canvas.height));
            return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];""", x, y)

    def scale(self):
        return [float(self.control(end).get_property("value")) for end in ("low", "high")]

    def shown(self, selector):
        return [element for element in self.browser.find_elements(By.CSS_SELECTOR, selector) if element.is_displayed()]
