def f(theta, c, w):
    return (theta + 100j, c) if w[0] else (1 / theta + 100j, c * theta)
