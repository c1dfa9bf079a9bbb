//! Readers for JSON, Mitsuba, pbrt, glTF, OBJ and PLY scenes.
