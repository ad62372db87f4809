"""A mail relay on loopback, which can be slow to acknowledge a message that it has taken."""

import email
import email.policy
import socketserver
import threading
import time
from contextlib import suppress


class MailServer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Conversation)
        self.port = self.server_address[1]
        self.taken = []
        # Seconds before it acknowledges a message, and whether it then does.
        self.delay, self.acknowledges = 0, True
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)


class Conversation(socketserver.StreamRequestHandler):
    def handle(self):
        with suppress(OSError):
            self.wfile.write(b"220 Ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA") and not self.take_message():
                    return
                self.wfile.write(b"221 Bye\r\n" if line.upper() == b"QUIT\r\n" else b"250 OK\r\n")

    def take_message(self):
        self.wfile.write(b"354 Go on\r\n")
        data = b"".join(iter(self.rfile.readline, b".\r\n"))
        self.server.taken.append(email.message_from_bytes(data, policy=email.policy.default))
        time.sleep(self.server.delay)
        return self.server.acknowledges
