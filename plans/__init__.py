from plans import _forwarding

_forwarding.install()
