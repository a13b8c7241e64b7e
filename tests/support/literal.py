"""The paper's section 3, read literally and slowly, with the choices of docs/method.md."""

from itertools import combinations, product

import numpy as np

from support.instances import distance_matrix

MASK = 2**64 - 1


class SplitMix:
    def __init__(self, seed, iteration):
        self.state = seed
        self.state = self.next() ^ iteration
        self.state = self.next()

    def next(self):
        self.state = bits = (self.state + 0x9E3779B97F4A7C15) & MASK
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & MASK
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & MASK
        return bits ^ bits >> 31

    def choice(self, items):
        return items[(self.next() >> 32) * len(items) >> 32]


class Paper:
    """X is an array [area, product] of companies, with −1 for unassigned."""

    def __init__(self, instance):
        self.instance, self.d = instance, distance_matrix(instance)
        self.V, self.C = range(instance.n_areas), range(instance.n_companies)
        self.P = range(instance.n_products)
        self.DL = sorted(combinations(self.V, 2), key=lambda pair: (self.d[pair], pair))

    def ratios(self, mine, k, p, q):
        """Households, and areas of quality q, over company k's targets."""
        w, quality, share = (
            self.instance.households,
            self.instance.quality,
            self.instance.shares[k, p],
        )
        in_class = quality == q
        return w[mine].sum() / (w.sum() * share), (mine & in_class).sum() / (in_class.sum() * share)

    def G(self, X, i, k, products):
        total = 0
        for p in products:
            mine = X[:, p] == k
            mine[i] = True
            weight, count = self.ratios(mine, k, p, self.instance.quality[i])
            total += max(weight - (1 + self.instance.tau), 0) + max(
                count - (1 + self.instance.beta), 0
            )
        return total

    def phi(self, X, i, k, lambda_):
        F = min((self.d[i, j] for j in self.V if k in X[j]), default=self.d.max())
        return lambda_ * F / self.d.max() - (1 - lambda_) * self.G(X, i, k, self.P)

    def construct(self, procedure, alpha, lambda_, rng):
        X = np.full((len(self.V), len(self.P)), -1)

        def from_rcl(values):
            best, worst = max(values.values()), min(values.values())
            least = best - alpha * (best - worst) if alpha < 1 else worst
            return rng.choice([key for key, value in values.items() if value >= least])

        met = {}
        for i, j in self.DL:
            met.setdefault(i, j)
            met.setdefault(j, i)
        if procedure == "2":
            for k in self.C:
                while fitting := [i for i in self.V if X[i, 0] < 0 and not self.G(X, i, k, self.P)]:
                    X[from_rcl({i: self.phi(X, i, k, lambda_) for i in fitting})] = k
        else:
            for i, j in met.items():
                allowed = [k for k in self.C if k != X[j, 0]]
                if procedure == "1r":
                    allowed = [k for k in allowed if not self.G(X, i, k, self.P)]
                if allowed:
                    X[i] = from_rcl({k: self.phi(X, i, k, lambda_) for k in allowed})
        for i in [i for i in met if X[i, 0] < 0]:
            may_split = (X[:, 0] < 0).sum() <= self.instance.max_splits
            for products in [[p] for p in self.P] if may_split else [list(self.P)]:
                X[i, products] = from_rcl({k: -self.G(X, i, k, products) for k in self.C})
        return X

    def dispersion(self, X):
        return next(self.d[i, j] for i, j in self.DL if set(X[i]) & set(X[j]))

    def violation(self, X):
        total = 0
        for k, p in product(self.C, self.P):
            ratios = [self.ratios(X[:, p] == k, k, p, q) for q in set(self.instance.quality)]
            total += max(abs(ratios[0][0] - 1) - self.instance.tau, 0)
            total += sum(max(abs(count - 1) - self.instance.beta, 0) for _, count in ratios)
        return total

    def merit(self, X):
        return 0.5 * self.dispersion(X) / self.d.max() - 0.5 * self.violation(X)

    def neighbours(self, X, kind):
        each, together = [[p] for p in self.P], [list(self.P)]
        if kind == "B":
            changes = [
                (([[i], [j]], ps), X[[[j], [i]], ps])
                for i, j in combinations(self.V, 2)
                for ps in each + together
            ]
        else:
            scopes = together if kind == "A1" else each
            changes = [((i, ps), k) for i, ps, k in product(self.V, scopes, self.C)]
        for place, companies in changes:
            Y = X.copy()
            Y[place] = companies
            if (Y[:, :1] != Y).any(axis=1).sum() <= self.instance.max_splits:
                yield Y
