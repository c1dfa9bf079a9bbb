//! Range search over points, on a kd-tree.
