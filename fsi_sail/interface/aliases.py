"""Members of a base class that have two names, either of which a plugin may define."""


def share_member(cls: type, name: str, alias: str) -> None:
    """Make `name` and `alias` the same member of the new subclass `cls`.

    The nearest class in the method resolution order that defines either decides both, so a plugin
    may override one spelling while the framework, or another plugin, uses the other.
    """
    for base in cls.__mro__:
        members = [vars(base)[spelling] for spelling in (name, alias) if spelling in vars(base)]
        if len(members) == 2 and members[0] is members[1]:
            return  # Both are inherited as they are.
        if members:
            setattr(cls, name, members[0])
            setattr(cls, alias, members[0])
            return
