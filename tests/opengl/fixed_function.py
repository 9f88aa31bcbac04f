"""Draws with OpenGL 1's own matrix stack, clipper and rasteriser. No matrix of a camera is worked out here."""

import os

import numpy as np
from stage import HEIGHT, WIDTH, Array, Camera, Node

# PyOpenGL reads these as it is imported. They give a context with no display.
os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")
from OpenGL import EGL, GL, GLU  # isort: skip


def make_context() -> None:
    """Makes a compatibility context current, with an sRGB framebuffer of its own."""
    display = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)
    EGL.eglInitialize(display, None, None)
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    context = EGL.eglCreateContext(display, EGL.EGLConfig(), EGL.EGL_NO_CONTEXT, None)
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, context)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
    formats = {GL.GL_COLOR_ATTACHMENT0: GL.GL_SRGB8_ALPHA8, GL.GL_DEPTH_ATTACHMENT: GL.GL_DEPTH_COMPONENT32F}
    for attachment, pixel_format in formats.items():
        buffer = GL.glGenRenderbuffers(1)
        GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, buffer)
        GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, pixel_format, WIDTH, HEIGHT)
        GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, attachment, GL.GL_RENDERBUFFER, buffer)
    GL.glEnable(GL.GL_FRAMEBUFFER_SRGB)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glViewport(0, 0, WIDTH, HEIGHT)


def aim(camera: Camera) -> None:
    GL.glMatrixMode(GL.GL_PROJECTION)
    GL.glLoadIdentity()
    match camera.lens, camera.lens_values:
        case "fovy", [degrees]:
            GLU.gluPerspective(degrees, WIDTH / HEIGHT, camera.near, camera.far)
        case "ortho", [left, right, bottom, top]:
            GL.glOrtho(left, right, bottom, top, camera.near, camera.far)
        case "frustum", [left, right, bottom, top]:
            GL.glFrustum(left, right, bottom, top, camera.near, camera.far)
        case "intrinsics", [fx, fy, cx, cy]:
            # The picture's edges, in OpenCV's pixels, whose first centre is (0, 0) and whose rows count down.
            left, right = camera.near * (np.array([-0.5, WIDTH - 0.5]) - cx) / fx
            bottom, top = camera.near * (cy - np.array([HEIGHT - 0.5, -0.5])) / fy
            GL.glFrustum(left, right, bottom, top, camera.near, camera.far)
    GL.glMatrixMode(GL.GL_MODELVIEW)
    GL.glLoadIdentity()
    GLU.gluLookAt(*camera.eye, *camera.at, *camera.up)
    for index in range(6):
        GL.glDisable(GL.GL_CLIP_PLANE0 + index)
    for index, plane in enumerate(camera.clip_planes):
        GL.glClipPlane(GL.GL_CLIP_PLANE0 + index, plane.tolist())
        GL.glEnable(GL.GL_CLIP_PLANE0 + index)


def draw_tree(node: Node) -> None:
    GL.glPushMatrix()
    if node.matrix is None:
        GL.glTranslated(*node.translation)
        GL.glRotated(node.degrees, *node.axis)
        GL.glScaled(*node.scale)
    else:
        GL.glMultMatrixd(node.matrix.flatten(order="F").tolist())
    # In glTF a mirror keeps a triangle's front, which OpenGL leaves to its user.
    GL.glFrontFace(GL.GL_CCW if np.linalg.det(GL.glGetDoublev(GL.GL_MODELVIEW_MATRIX)) > 0 else GL.GL_CW)
    (GL.glDisable if node.is_double_sided else GL.glEnable)(GL.GL_CULL_FACE)
    GL.glBegin(GL.GL_TRIANGLES)
    for corner, color in zip(node.corners, node.colors, strict=True):
        GL.glColor3f(*color)
        GL.glVertex3f(*corner)
    GL.glEnd()
    for child in node.children:
        draw_tree(child)
    GL.glPopMatrix()


def render(root: Node, camera: Camera) -> tuple[Array, Array]:
    """The RGBA bytes, and the distance along the gaze or 0, top row first."""
    aim(camera)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    draw_tree(root)
    color = np.frombuffer(GL.glReadPixels(0, 0, WIDTH, HEIGHT, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE), np.uint8)
    window_z = np.frombuffer(GL.glReadPixels(0, 0, WIDTH, HEIGHT, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT), np.float32)
    # In each of these lenses, an eye point's z and w follow from its depth alone.
    eye_from_clip = np.linalg.inv(GL.glGetDoublev(GL.GL_PROJECTION_MATRIX).T)
    z, w = (row[2] * (2.0 * window_z - 1) + row[3] for row in eye_from_clip[2:])
    return color.reshape(HEIGHT, WIDTH, 4)[::-1], np.where(window_z < 1, -z / w, 0).reshape(HEIGHT, WIDTH)[::-1]


def trace(point: Array, camera: Camera) -> dict[str, Array]:
    """The view and projection matrices by rows, and a world point in the window."""
    aim(camera)
    return {
        "view": GL.glGetDoublev(GL.GL_MODELVIEW_MATRIX).T,
        "projection": GL.glGetDoublev(GL.GL_PROJECTION_MATRIX).T,
        "window": np.array(GLU.gluProject(*point)),
    }
