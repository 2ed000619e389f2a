from mimt.web.server import warm_up

__all__ = ["warm_up"]
