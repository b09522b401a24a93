from tests.export.coq.harness import accept, compiled, coqc, reject, run

__all__ = ["accept", "compiled", "coqc", "reject", "run"]
