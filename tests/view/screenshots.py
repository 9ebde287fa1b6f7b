"""Saves screenshots of some pages into the folder that the argument names."""

import pathlib
import sys
import unittest

from browser import BrowserTest

FOLDER = pathlib.Path(sys.argv[1])


class Screenshots(BrowserTest):
    def save(self, name, width, height):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.browser.execute_async_script("scrollTo(0, 0); requestAnimationFrame(arguments[0])")
        FOLDER.mkdir(parents=True, exist_ok=True)
        self.assertTrue(self.browser.save_screenshot(str(FOLDER / f"{name}.png")))

    def save_wide_and_narrow(self, name):
        self.save(f"{name}-narrow", 390, 1200)
        self.save(f"{name}-wide", 1100, 1100)

    def test_plate(self):
        self.open("plate_with_hole")
        self.save_wide_and_narrow("plate")

    def test_part(self):
        self.open("link", "Geometry/Element size=5", "Study/Peak tolerance=0.01")
        self.save_wide_and_narrow("part")
        self.save("report", 1100, 645)

    def test_assembly(self):
        self.open("assemblies/flange")
        self.choose("cut", "keep high y")
        self.slide("deform", 30)
        self.save_wide_and_narrow("assembly")
        self.choose("field", "model")
        self.save_wide_and_narrow("model")

    def test_time(self):
        self.open("time/quenched_sphere")
        self.save_wide_and_narrow("time")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
