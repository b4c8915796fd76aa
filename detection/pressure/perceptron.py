"""Back-propagation networks with one hidden layer, kept as plain arrays."""

import warnings
from dataclasses import dataclass

import numpy as np

from networks.physics.arrays import Floats, Ints, Progress, no_progress

_STEPS = 150
_DECAY = 1e-5
_EPOCHS = 600


@dataclass(frozen=True, eq=False)
class Perceptron:
    """The last row of each matrix is the bias."""

    hidden: Floats
    output: Floats

    def __call__(self, inputs: Floats) -> Floats:
        return np.asarray(_with_ones(np.tanh(_with_ones(inputs) @ self.hidden)) @ self.output)


def _with_ones(rows: Floats) -> Floats:
    return np.column_stack([rows, np.ones(len(rows))])


def fit_classifier(inputs: Floats, labels: Ints, classes: int, units: int, seed: int) -> Perceptron:
    """The outputs are log odds. A class that `labels` lacks is never chosen."""
    from sklearn.exceptions import ConvergenceWarning  # scikit-learn takes a second to import
    from sklearn.neural_network import MLPClassifier

    network = MLPClassifier(
        (units,), activation="tanh", solver="lbfgs", alpha=0.01, max_iter=_EPOCHS, random_state=seed
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # fresh bursts judge it
        network.fit(inputs, labels)
    hidden, learnt = (np.vstack(layer) for layer in zip(network.coefs_, network.intercepts_, strict=True))
    output = np.zeros((units + 1, classes))
    output[-1] = -1e6
    output[:, network.classes_] = learnt if len(network.classes_) > 2 else learnt * [0.0, 1.0]
    return Perceptron(hidden, output)


def fit_regressor(
    inputs: Floats, targets: Floats, units: int, random: np.random.Generator, progress: Progress = no_progress
) -> Perceptron:
    """Levenberg-Marquardt on the back-propagated gradients: a hundred steps, where plain descent needs thousands."""
    rows, split = _with_ones(inputs), (inputs.shape[1] + 1) * units

    def network(weights: Floats) -> Perceptron:
        return Perceptron(weights[:split].reshape(-1, units), weights[split:, None])

    def cost(weights: Floats) -> float:
        return float(np.sum((network(weights)(inputs)[:, 0] - targets) ** 2) + _DECAY * weights @ weights)

    weights, damping = random.normal(0, 0.7, split + units + 1), 1.0
    for step in range(_STEPS):
        current = network(weights)
        active = np.tanh(rows @ current.hidden)
        back = (1 - active**2) * current.output[:-1, 0]
        jacobian = np.hstack([(rows[:, :, None] * back[:, None, :]).reshape(len(rows), -1), _with_ones(active)])
        gradient = jacobian.T @ (current(inputs)[:, 0] - targets) + _DECAY * weights
        curvature, before = jacobian.T @ jacobian, cost(weights)
        while damping < 1e8:
            trial = weights - np.linalg.solve(curvature + (damping + _DECAY) * np.eye(len(weights)), gradient)
            if cost(trial) < before:
                weights, damping = trial, damping / 4
                break
            damping *= 3
        progress((step + 1) / _STEPS)
    return network(weights)
