"""Headless Chromium, driven as a person would."""

import contextlib
import os
import shutil

import pytest
from harness import eventually

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="Ubuntu has no Chromium package")


def chromium_flags():
    return ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
            *(["--no-sandbox"] if os.geteuid() == 0 else [])]


class Browser:
    def __init__(self):
        # Imported here, since only a system with Chromium has it.
        from selenium import webdriver
        from selenium.common.exceptions import StaleElementReferenceException
        from selenium.webdriver.chrome.service import Service

        options = webdriver.ChromeOptions()
        for flag in (*chromium_flags(), "--no-proxy-server"):
            options.add_argument(flag)
        options.ignore_local_proxy_environment_variables()
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self._keys, self._actions, self._redrawn = webdriver.Keys, webdriver.ActionChains, StaleElementReferenceException

    def open(self, address="http://127.0.0.1:8053/", width=1200, height=900, scheme="light"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": 0, "y": 0})
        self.complaints()
        self.driver.get(address)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        """Of the elements that are in view, with single spaces."""
        return [" ".join(text.split()) for text in self.run(
            "return [...document.querySelectorAll(arguments[0])].filter(each => each.checkVisibility()).map(each => each.innerText)",
            selector)]

    def shows(self, selector, words):
        assert eventually(lambda: any(words in text for text in self.texts(selector))), (words, self.texts(selector))

    def click(self, selector, words=""):
        def attempt():
            with contextlib.suppress(self._redrawn):
                for element in self.driver.find_elements("css selector", selector):
                    if element.is_displayed() and words in " ".join(element.text.split()):
                        element.click()
                        return True
            return False

        assert eventually(attempt), (words, self.texts(selector))

    def point_at(self, selector):
        self._actions(self.driver).move_to_element(self.driver.find_element("css selector", selector)).perform()

    def overflowing(self):
        """The elements that reach past the right edge."""
        return self.run("""return [...document.querySelectorAll('body *')].filter(each =>
            each.getBoundingClientRect().right > document.documentElement.clientWidth).map(each => each.outerHTML)""")

    def press(self, *keys):
        """Texts, and names such as TAB."""
        self._actions(self.driver).send_keys(*(getattr(self._keys, key, key) for key in keys)).perform()

    def complaints(self):
        """The console since the last call: errors of scripts, and what the content policy has stopped."""
        return [entry["message"] for entry in self.driver.get_log("browser")]
