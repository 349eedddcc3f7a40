"""Drawing a scene with PyVista, or with matplotlib where there is no OpenGL."""
