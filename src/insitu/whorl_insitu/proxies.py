"""ParaView keeps every proxy until it is unregistered, so a script's proxies must be tracked."""
from typing import Any, Dict, Iterator, List, Set, Tuple

from paraview import servermanager

# Consumers go before what they consume.
_FIRST_TO_GO = ("extractors", "representations", "scalar_bars", "views", "layouts", "sources")


def _manager() -> Any:
    return servermanager.ProxyManager().SMProxyManager


def _entries() -> Iterator[Tuple[str, str, Any]]:
    iterator = servermanager.vtkSMProxyIterator()
    iterator.SetSessionProxyManager(_manager())
    iterator.SetModeToAll()
    iterator.Begin()
    while not iterator.IsAtEnd():
        yield iterator.GetGroup(), iterator.GetKey(), iterator.GetProxy()
        iterator.Next()


def registered() -> Set[int]:
    """The identifiers of all registered proxies."""
    return {proxy.GetGlobalID() for _, _, proxy in _entries()}


def find(identifiers: Set[int], group: str) -> List[Any]:
    """Those of the proxies that are in a group, oldest first."""
    found: Dict[int, Any] = {proxy.GetGlobalID(): proxy for place, _, proxy in _entries()
                             if place == group and proxy.GetGlobalID() in identifiers}
    return [found[identifier] for identifier in sorted(found)]


def unregister(identifiers: Set[int]) -> None:
    """Takes the proxies out of the session. Each ends with the last reference to it."""
    controller = servermanager.vtkSMParaViewPipelineControllerWithRendering()
    for group in _FIRST_TO_GO:
        for proxy in reversed(find(identifiers, group)):
            controller.UnRegisterProxy(proxy)
    # Colour maps are shared by name, so another script may have come to use one.
    for group, name, proxy in list(_entries()):
        if proxy.GetGlobalID() in identifiers and not _has_other_user(proxy, identifiers):
            _manager().UnRegisterProxy(group, name, proxy)


def _has_other_user(proxy: Any, identifiers: Set[int]) -> bool:
    users = (proxy.GetConsumerProxy(index) for index in range(proxy.GetNumberOfConsumers()))
    owners = (user.GetTrueParentProxy() for user in users if user)
    return any(owner.GetXMLGroup() == "representations" and owner.GetGlobalID() not in identifiers
               for owner in owners)
