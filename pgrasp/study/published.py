"""The figures of the paper's Table 1, for Procedures 1, 1R and 2. None stands for all sizes."""

MEAN_GAP = "Mean gap to best known (%)"
WORST_GAP = "Worst gap to best known (%)"
BEST = "Number of best solutions"
INFEASIBLE = "Number of infeasible solutions"
CPU_TIME = "Mean CPU time (s)"

TABLE_1: dict[tuple[int | None, str], tuple[float, float, float]] = {
    (200, MEAN_GAP): (1.5, 0.2, 24.1),
    (200, WORST_GAP): (13.3, 3.6, 44.6),
    (200, BEST): (15, 18, 1),
    (200, CPU_TIME): (440, 411, 787),
    (250, MEAN_GAP): (0.7, 0.7, 28.4),
    (250, WORST_GAP): (3.2, 6.2, 45.6),
    (250, BEST): (14, 15, 0),
    (250, CPU_TIME): (699, 671, 1277),
    (300, MEAN_GAP): (0.0, 0.9, 30.7),
    (300, WORST_GAP): (0.0, 7.6, 53.2),
    (300, BEST): (16, 12, 0),
    (300, CPU_TIME): (1056, 1067, 2064),
    (None, MEAN_GAP): (0.7, 0.9, 24.6),
    (None, WORST_GAP): (13.3, 16.6, 53.2),
    (None, BEST): (76, 76, 0),
    (None, INFEASIBLE): (0, 0, 0),
}
