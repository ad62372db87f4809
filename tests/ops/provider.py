"""A small OpenID Connect provider on loopback. It signs in whoever `claims` describes."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt

CLIENT, SECRET = "runcard", "the secret that this mock shares with its client"


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.claims, self.grants = {}, {}
        # Whether it asks for credentials again when it is told to.
        self.obeys = True
        self.secret = SECRET
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def authorize(self, url):
        """Where it sends the browser back to."""
        asked, code = dict(parse_qsl(urlsplit(url).query)), secrets.token_hex(8)
        again = self.obeys and (asked.get("prompt"), asked.get("max_age")) == ("login", "0")
        self.grants[code] = asked["code_challenge"], time.time() - (0 if again else 3600)
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def stop(self):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = self.server.url
        if self.path.startswith("/authorize"):
            self.send_response(302)
            self.send_header("Location", self.server.authorize(self.path))
            self.end_headers()
        elif self.path == "/userinfo":
            self.answer(self.server.claims)
        else:
            self.answer(
                {
                    "issuer": url,
                    "authorization_endpoint": f"{url}/authorize",
                    "token_endpoint": f"{url}/token",
                    "userinfo_endpoint": f"{url}/userinfo",
                    "jwks_uri": f"{url}/keys",
                }
            )

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        challenge, asked_at = self.server.grants.pop(form["code"])
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest())
        assert proof.decode().rstrip("=") == challenge
        if form["client_secret"] != self.server.secret:
            return self.answer({"error": "invalid_client", "error_description": "Expired"}, 401)
        claims = {"iss": self.server.url, "aud": CLIENT, "exp": time.time() + 60}
        token = jwt.encode(claims | {"auth_time": int(asked_at)} | self.server.claims, SECRET)
        self.answer({"access_token": "opaque", "token_type": "Bearer", "id_token": token})

    def answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass
