import getpass
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.text import slugify

from agencies.models import System, User
from plans.actions.acting import validate
from plans.actions.systems import create_system
from plans.domain.errors import RuncardError
from plans.management import installation
from plans.management.base import RuncardCommand
from plans.models import Edition

# Option → its question, and the field that judges the answer.
QUESTIONS: dict[str, tuple[str, type[Model], str]] = {
    "name": ("The EMS system's name", System, "name"),
    "slug": ("Its short name, for addresses and commands", System, "slug"),
    "time-zone": ("Its time zone, such as America/Chicago", System, "time_zone"),
    "edition": ("The edition of the code list that it uses", Edition, "name"),
    "director": ("The medical director's name", User, "name"),
    "email": ("The medical director's email address", User, "email"),
}


class Command(RuncardCommand):
    help = "Start a real installation: its first system, and that system's medical director."

    def add_arguments(self, parser: ArgumentParser) -> None:
        for option, (question, _, _) in QUESTIONS.items():
            parser.add_argument(f"--{option}", help=question)
        parser.epilog = (
            "At a terminal it asks for what is not given. "
            "Otherwise the password is the first line of standard input."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        self.options, self.interactive = options, sys.stdin.isatty()
        self.require_room()
        installation.require_utf8()
        if not self.interactive:
            needed = ("name", "time-zone", "director", "email")
            if absent := [f"--{o}" for o in needed if options[o.replace("-", "_")] is None]:
                raise RuncardError(f"Give {', '.join(absent)}, or run this at a terminal.")
        # Before any question, so that an unusable folder wastes nobody's typing.
        str(settings.SECRET_KEY)
        name = self.answer("name")
        system = {
            "name": name,
            "slug": self.answer("slug", slugify(name)[:50].replace("_", "-").strip("-")),
            "time_zone": self.answer("time-zone"),
            "edition": self.answer("edition", "v14"),
        }
        director = User(name=self.answer("director"), email=self.answer("email").lower())
        known = installation.has_tables() and User.objects.filter(email=director.email).first()
        if known:
            # From `createsuperuser`. It keeps its password.
            director = known
        else:
            director.set_password(self.until_valid("The password", lambda: self.password(director)))
        installation.migrate()
        kept = installation.keep_settings()
        with transaction.atomic():
            self.require_room()
            if not User.objects.filter(is_staff=True).exists():
                director.is_staff = director.is_superuser = True
            validate(director)
            director.save()
            member = create_system(director=director, **system)  # type: ignore[arg-type]
        self.stdout.write(
            f"{member.system} is set up in {installation.location()}.\n{kept}\n"
            f"Start `runcard serve`, and sign in as {director.email} at "
            f"{settings.RUNCARD_URL}{member.system.get_absolute_url()}"
        )

    def require_room(self) -> None:
        if installation.is_demo():
            raise RuncardError(
                f"The demo is in {installation.location()}. {installation.ELSEWHERE}"
            )
        if installation.has_tables() and System.objects.exists():
            raise RuncardError(
                "This installation is set up. To add a system, sign in and open “All your systems”."
            )

    def answer(self, option: str, default: str = "") -> str:
        question, model, name = QUESTIONS[option]
        given = self.options[option.replace("-", "_")]

        def read() -> str:
            text = given
            if text is None and self.interactive:
                self.stderr.write(f"{question}{default and f' [{default}]'}: ", str, ending="")
                self.stderr.flush()
                text = input()
            return model._meta.get_field(name).clean((text or default).strip(), None)  # type: ignore[union-attr]

        return self.until_valid(f"--{option}", read, again=given is None)

    def password(self, user: User) -> str:
        if self.interactive:
            password = getpass.getpass("Their password, of 12 characters or more: ")
        else:
            password = sys.stdin.readline().rstrip("\r\n").removeprefix("\ufeff")
            if not password:
                raise ValidationError("Give it as the first line of standard input.")
        validate_password(password, user)
        if password != password.strip():
            raise ValidationError("It may not start or end with a space.")
        if self.interactive and getpass.getpass("The password again: ") != password:
            raise ValidationError("The two passwords differ.")
        return password

    def until_valid(self, what: str, read: Callable[[], str], again: bool = True) -> str:
        while True:
            try:
                return read()
            except EOFError:
                raise RuncardError("No answer was given, so nothing was set up.") from None
            except ValidationError as error:
                if not (self.interactive and again):
                    raise RuncardError(f"{what}: {' '.join(error.messages)}") from None
                self.warn(" ".join(error.messages))
