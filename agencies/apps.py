from importlib import import_module

from django.apps import AppConfig


class AgenciesConfig(AppConfig):
    name = "agencies"

    def ready(self) -> None:
        # For its signal receivers, which every way of signing in must meet.
        import_module("agencies.signin.sessions")
        # For the receiver that every new database connection must meet.
        import_module("agencies.isolation")
