"""The experiments of Sun and Chen's KAP-CPD paper, rerun. `docs/paper.md` shows the results."""
