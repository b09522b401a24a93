"""Finding, by its echo, what Maude printed for each command of a source."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence

from xorcert.errors import InputError, Place
from xorcert.languages.maude.answers.output import Reply
from xorcert.languages.maude.parsing.commands import Command
from xorcert.languages.maude.queries import Query
from xorcert.languages.maude.session import Request
from xorcert.languages.maude.signatures.signature import Operator
from xorcert.languages.maude.signatures.trees import Tree, fold
from xorcert.languages.maude.theories.flat import FlatModule
from xorcert.messages import quoted

Asked = tuple[Request, Query | InputError]


class Echoes:
    """A reply answers a command if it echoes it, and was printed in the same module."""

    def __init__(self, found: Sequence[Reply], place: Place) -> None:
        self.place = place
        self.found = found
        self.commands = {reply: command for reply in found if (command := reply.command())}
        self.taken: set[Reply] = set()
        self.shelves: dict[Hashable, deque[Reply]] = defaultdict(deque)
        self.doubtful: set[Hashable] = set()
        self.shapes: dict[Hashable, int] = {}

    def file(self, asked: Iterable[Asked]) -> None:
        by_module = defaultdict(list)
        for request, query in asked:
            by_module[request.command.module].append((request, query))
        printed = defaultdict(list)
        for reply, command in self.commands.items():
            printed[command.module].append(reply)
        for name, group in by_module.items():
            for reply, meanings in zip(
                printed[name], self.meanings(group, printed[name]), strict=True
            ):
                keys = [
                    self.echo_key(reply, each) for each in meanings if isinstance(each, FlatModule)
                ]
                if len(meanings) > 1:
                    self.doubtful.update(keys)
                elif keys:
                    self.shelves[keys[0]].append(reply)

    def meanings(self, group: list[Asked], printed: list[Reply]) -> list[set[FlatModule | None]]:
        """List the meanings that a module's name may have had when each reply was printed.

        If the module is redefined, only the order can tell, and Maude prints nothing for a command
        that it refuses. So the replies are placed as early as they can be, and as late.
        """
        meanings = [r.module if isinstance(r.module, FlatModule) else None for r, _ in group]
        if len(every := set(meanings)) == 1:
            return [every] * len(printed)
        numbered = list(enumerate(query for _, query in group))
        early = self.placed(numbered, printed)
        late = self.placed(numbered[::-1], printed[::-1])[::-1]
        if len(early) < len(printed):
            return [every] * len(printed)
        return [set(meanings[first : last + 1]) for first, last in zip(early, late, strict=True)]

    def placed(
        self, numbered: list[tuple[int, Query | InputError]], printed: list[Reply]
    ) -> list[int]:
        positions: list[int] = []
        for position, query in numbered:
            if len(positions) < len(printed) and (
                isinstance(query, InputError)
                or self.echo_key(printed[len(positions)], query.module) == self.query_key(query)
            ):
                positions.append(position)
        return positions

    def take(self, query: Query) -> Reply:
        key = self.query_key(query)
        shelf, token = self.shelves[key], query.request.command.token
        # A terminal shows the command as it was typed, and then its echo.
        while len(shelf) > 1 and not (shelf[0].members or shelf[0].is_closed or shelf[0].warning):
            self.taken.add(shelf.popleft())
        if shelf:
            self.taken.add(shelf[0])
            return shelf.popleft()
        if key in self.doubtful:
            raise token.error(
                f"{quoted(query.module.signature.name)} is defined more than once, and "
                f"{self.place} does not show which definition answered this command"
            )
        if self.found and not any(reply.echo for reply in self.found):
            raise token.error(
                f"{self.place} does not echo its commands, so it cannot be matched with this one; "
                "run Maude without 'set show command off'"
            )
        raise token.error(
            f"{self.place} holds no answer to this command: Maude refused it, "
            "or the output is cut off or comes from another source"
        )

    def unclaimed(self) -> Place | None:
        left = (reply for reply in self.commands if reply not in self.taken)
        return next((reply.file.place(reply.start) for reply in left), None)

    def query_key(self, query: Query) -> Hashable:
        return self.key(query.request.command, query.module, query.parsed)

    def echo_key(self, reply: Reply, module: FlatModule) -> Hashable:
        command = self.commands[reply]
        try:
            sides = module.parser.system(command.body, command.token, command.is_match)
            return self.key(command, module, sides)
        except InputError:
            return None

    def key(self, command: Command, module: FlatModule, sides: Sequence[Tree]) -> Hashable:
        """Tell commands apart, up to the axioms by which Maude may rearrange their terms."""

        def shape(tree: Tree, inner: list[int]) -> int:
            head = tree.head
            if isinstance(head, Operator) and "comm" in head.attributes:
                inner = sorted(inner)
            return self.shapes.setdefault((head, *inner), len(self.shapes))

        return module, command.verb, command.bound, *(fold(side, shape) for side in sides)
