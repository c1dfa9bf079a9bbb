//! Vertex connection and merging, with weights from path throughputs.
