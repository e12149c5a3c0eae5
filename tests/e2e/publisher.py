"""A web server that publishes lists, well or badly."""

import http.server
import ssl
import threading


class Publisher(http.server.ThreadingHTTPServer):
    """`pages` maps a path to its body, or to a function that is given the handler."""

    def __init__(self, pages, address="127.0.0.1", port=8080, certificate=None):
        super().__init__((address, port), Handler)
        self.pages, self.requests = pages, []
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def server_bind(self):
        # HTTPServer's own would look its address up.
        super(http.server.HTTPServer, self).server_bind()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,)).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that hangs up is what some tests are after."""


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        page = self.server.pages.get(self.path)
        self.server.requests.append(self.headers)
        if page is None or callable(page):
            return page(self) if page else self.reply(404, b"<html>No</html>")
        tag = f'"{hash(page)}"'
        return self.reply(304) if self.headers["If-None-Match"] == tag else self.reply(200, page.encode(), ETag=tag)

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def redirect(to):
    return lambda handler: handler.reply(302, b"Moved", Location=to)
