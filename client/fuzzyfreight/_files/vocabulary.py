from .words.titles import classify_title

__all__ = ["classify_title"]
