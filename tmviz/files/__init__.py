"""Reading users' shapes, and saving and loading tmviz's own work.

A reader takes a path or an open file, and tells the format by its content. A file that cannot be
used raises an `InputError` that names it, and a warning says what was left out or changed. Sizes
are limited, and nothing in a file is executed. A writer replaces a file in one step, so a failure
leaves the old one whole. docs/files.md describes the formats.

Tables, drawings and pictures do not say which part of them is the shape, so those readers must
guess; see `outlines`.

    filesystem     bytes from and to a file
    foreign        formats that are not read, and the way in for each
    outlines/      `read_polygon` and `read_shapes`: shapes in the plane
    landmarks      `read_landmarks`
    meshes         `read_surface`
    mesh_formats   PLY, OBJ, OFF and STL, read and written through trimesh
    photos         photos, for `warp` and for the pattern "image"
    points         `export_points`
    saved/         maps and the Explorer's state, as JSON
"""
