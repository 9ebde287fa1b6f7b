"""What the 3D view shows is compared with closed forms and with results.json."""

import json
import math
import re
import unittest

from browser import BrowserTest

NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"


def reading(answer):
    """The place of a click, and the value of each pane there."""
    place, values = re.match(r"At \((.*?)\), [^:]*: (.*?)\.(?: |$)", answer).groups()
    return [float(x) for x in place.split(", ")], [float(part.split()[-1]) for part in values.split("; ")]


def kirsch_stress_xx(x, y):
    square, angle = x * x + y * y, math.atan2(y, x)
    return 1 - (1.5 * math.cos(2 * angle) + math.cos(4 * angle)) / square + 1.5 * math.cos(4 * angle) / square**2


def heated_wall(x, t):
    """Fourier's series for NAFEMS T3."""
    omega, value = math.pi / 40, x / 0.1 * math.sin(math.pi / 40 * t)
    for n in range(1, 200):
        rate = 35 / (440.5 * 7200) * (n * math.pi / 0.1) ** 2
        lag = (rate * (math.cos(omega * t) - math.exp(-rate * t)) + omega * math.sin(omega * t)) / (rate**2 + omega**2)
        value += 2 * (-1) ** n / (n * math.pi) * omega * lag * math.sin(n * math.pi * x / 0.1)
    return 100 * value


class Report(BrowserTest):
    def results(self):
        return json.loads((self.folder / "results.json").read_text())["runs"]

    def test_a_click_gives_the_value_of_each_method_and_their_difference(self):
        self.open("plate_with_hole", "Geometry/Size factor=3", "Method fem/Type=fem", "Method fem/Degree=1",
                  "Method dmlpg/Type=dmlpg")
        self.assertAlmostEqual(self.scale()[1], max(run["max_von_mises"] for run in self.results()), 3)
        self.choose("field", "stress xx")
        place, (fem, dmlpg) = reading(self.click(-0.4, 0.1))
        self.assertAlmostEqual(dmlpg, kirsch_stress_xx(*place), delta=4e-3)
        self.assertEqual(reading(self.click(0.1, 0.1))[1], [fem, dmlpg])

        values = []
        for method in ("fem", "dmlpg", "dmlpg − fem"):
            self.choose("method", method)
            values += reading(self.click(-0.15, 0.15))[1]
        self.assertGreater(abs(values[2]), 3e-3)
        self.assertAlmostEqual(values[2], values[1] - values[0], delta=1.5e-3)

    def test_a_colour_is_that_of_its_band(self):
        self.open("plate_with_hole", "Geometry/Size factor=3", "Method dmlpg/Type=dmlpg")
        self.choose("field", "displacement x")
        low, high = self.scale()
        for x in (-0.15, 0.03, 0.15):
            band = int(12 * (reading(self.click(x, -0.1))[1][0] - low) / (high - low))
            legend = self.shown("#view .bar div")[band].value_of_css_property("background-color")
            for seen, told in zip(self.colour_at(x, -0.1), re.findall(NUMBER, legend)):
                self.assertAlmostEqual(seen, int(told), delta=3)

    def test_a_part_turns_and_a_cut_shows_its_inside(self):
        self.open("hollow_sphere", "Geometry/Size factor=2.5", "Method dmlpg/Type=dmlpg")
        before = self.picture()
        self.drag(60, 20)
        self.assertNotEqual(self.picture(), before)
        self.control("reset").click()

        # Lamé's von Mises stress between the radii 1 and 2.
        n_inside = 0
        for side in ("low", "high"):
            self.choose("cut", f"keep {side} z")
            self.slide("cut-place", 400)
            for x, y in ((-0.12, 0), (0.12, 0), (0, -0.1), (0, 0.1), (-0.06, -0.1), (0.06, 0.1)):
                if (answer := self.click(x, y)).startswith("At"):
                    place, (value,) = reading(answer)
                    self.assertAlmostEqual(value * math.hypot(*place) ** 3, 12 / 7, delta=0.08)
                    self.assertGreaterEqual((place[2] - 0.8) * (1 if side == "high" else -1), -0.005)
                    n_inside += abs(place[2] - 0.8) < 0.005 and 1.05 < math.hypot(*place) < 1.95
        self.assertGreater(n_inside, 0)

    def test_it_starts_with_the_worst_case_and_marks_singular_places(self):
        self.open("l_bracket", "Study/Tolerance=0.1", "Load a/Cases=light", "Load a/Body force=0; -1e-9",
                  "Load b/Cases=heavy", "Load b/Body force=0; -10")
        self.assertEqual(self.options("state"), ["light", "heavy"])
        peaks = {case: max(run["cases"][case]["max_von_mises"] for run in self.results() if "field_file" in run)
                 for case in ("light", "heavy")}
        self.assertAlmostEqual(self.scale()[1] / peaks["heavy"], 1, 3)
        self.choose("state", "light")
        self.assertAlmostEqual(self.scale()[1] / peaks["light"], 1, 3)
        self.assertIn("singular places", self.shown("#view .note")[0].text)
        self.assertIn("dmlpg − fem", self.options("method"))

    def test_a_slider_goes_through_the_times_on_one_scale(self):
        self.open("time/heated_wall", "Time/Outputs=4")
        self.assertEqual(self.options("state"), ["t = 8", "t = 16", "t = 24", "t = 32"])
        self.choose("method", "dmlpg")
        scale = self.scale()
        for output, time in enumerate((8, 16, 24, 32)):
            self.slide("time", output)
            self.assertEqual(self.scale(), scale)
            (x, _), (value,) = reading(self.click(0.3, 0))
            self.assertAlmostEqual(value, heated_wall(x, time), delta=0.5)

    def test_each_mode_has_its_frequency_and_shape(self):
        self.open("tapered_membrane", "Geometry/Size factor=3")
        self.assertEqual(len(self.options("state")), 6)
        first = self.picture()
        self.choose("state", "mode 2")
        self.assertNotEqual(self.picture(), first)
        self.assertIn(f"fem, frequency {self.results()[0]['frequencies'][1]:.6g}", self.options("method"))

    def test_a_harmonic_run_starts_with_its_largest_response(self):
        self.open("time/shaken_layer")
        self.choose("field", "size of the displacement")
        largest = max(response["probes"]["top"]["amplitude"][0] for response in self.results()[1]["harmonic"])
        self.assertAlmostEqual(self.scale()[1] / largest, 1, delta=0.01)

    def test_a_small_range_far_from_zero_keeps_its_digits(self):
        self.open("time/heated_wall", "Time/End=", "Physics/Initial temperature=", "Method dmlpg/Type=dmlpg",
                  "Boundary cold/Temperature=293.1", "Boundary hot/Temperature=293.2")
        (x, _), (value,) = reading(self.click(0.13, 0))
        self.assertAlmostEqual(value, 293.1 + x, delta=3e-4)

    def test_names_stay_text(self):
        name = "</script><img src=x onerror=alert(1)><!--<i>&amp;é"
        plain = name.replace("/", "").replace("=", " ")
        self.open("link", "Geometry/Element size=8", f"Title={name}", f"Method {plain}/Type=fem",
                  f"Boundary {plain}/Names=3", f"Boundary {plain}/Pressure=1", f"Probe {plain}/Point=9, 0, 4")
        self.assertIn(plain, self.click(0, 0))
        self.choose("field", "model")
        self.assertIn(plain, self.control("legend").text)
        self.assertEqual(self.browser.title, name)
        self.assertEqual(self.browser.execute_script("return document.querySelectorAll('img, i, script').length"), 2)

    def test_print_has_the_fixed_pictures_and_a_phone_the_whole_view(self):
        self.open("plate_with_hole", "Geometry/Size factor=3")
        self.assertEqual(self.shown(".still svg"), [])
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 380, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 380)

        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.setEmulatedMedia", {"media": ""})
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        self.assertEqual(self.shown("#view"), [])
        self.assertGreaterEqual(len(self.shown(".still .peak")), 2)

    def test_a_large_mesh_in_many_cases_stays_below_10_mb(self):
        cases = [key for k in range(24) for key in (f"Load l{k}/Cases=c{k}", f"Load l{k}/Body force={k}e-3; 0; 0")]
        self.open("link", "Geometry/Element size=1.4", "Postprocess/Estimate error=false", "Method a/Type=fem",
                  "Method a/Degree=1", "Method b/Type=fem", "Method b/Degree=1", "Method c/Type=fem",
                  "Method c/Degree=1", *cases)
        self.assertLess(self.page.stat().st_size, 10e6)
        self.assertIn("coarser than the mesh", self.shown("#view .note")[0].text)
        self.choose("method", "a")
        self.assertAlmostEqual(reading(self.click(-0.05, 0))[1][0], 10e3 / 240, delta=3)


class Check(BrowserTest):
    def test_a_click_names_a_face_with_its_kind_and_area(self):
        self.open("link", check=True)
        answers = {self.click(x / 100, y / 100) for x in range(-24, 28, 4) for y in (-26, -20, 0, 25)}
        for expected in (r"face 7\. Kind: cylinder, radius 7\. Area: 351\.8.*pin: load",
                         r"face 1\. Kind: plane\. Area: 240\..*wall: displacement given"):
            self.assertTrue(any(re.search(expected, answer) for answer in answers), answers)

    def test_the_page_is_there_although_the_rest_of_the_file_is_wrong(self):
        self.open("link", "Boundary pin/Names=99", check=True, status=2)
        self.assertIn("Name: face", self.click(0, 0))


if __name__ == "__main__":
    unittest.main()
