"""`Report`, under the name by which earlier programs import it. New code imports it from `condtruss`."""

from condtruss.index.lifecycle.report import Report

__all__ = ["Report"]
