//! Questions about a picture, answered on the CPU: what a pixel shows, and why a node is not seen.
