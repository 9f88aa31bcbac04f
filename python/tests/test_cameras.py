import pickle

import cv2
import numpy as np
import pytest

import clipspace

SIZE = (320, 240)
RVEC, TVEC = np.array([0.3, -0.5, 0.2]), np.array([0.4, -0.2, 3.0])
EXTRINSICS = np.c_[cv2.Rodrigues(RVEC)[0], TVEC]
# A focal length, the distortion, and whether it is a fisheye.
LENSES = {
    "pinhole": (260, [0, 0, 0, 0], False),
    "barrel": (260, [-0.28, 0.09, 0.002, -0.001, -0.01], False),
    "pincushion": (200, [0.25, 0.05, -0.004, 0.003], False),
    "rational": (180, [0.9, 0.1, 0.001, 0.001, 0.002, 1.25, 0.3, 0.015], False),
    "fisheye": (135, [0.04, -0.01, 0.003, -0.0005], True),
}


def calibrated(name):
    focal, distortion, is_fisheye = LENSES[name]
    K, distortion = np.array([[focal, 0, 161.3], [0, focal * 1.02, 117.8], [0, 0, 1]]), np.array(distortion, float)
    project = cv2.fisheye.projectPoints if is_fisheye else cv2.projectPoints
    camera = clipspace.Camera.from_opencv(K, EXTRINSICS, distortion, fisheye=is_fisheye)
    return camera, lambda points: project(points.reshape(-1, 1, 3), RVEC, TVEC, K, distortion)[0].reshape(-1, 2)


@pytest.mark.parametrize("name", LENSES)
def test_drawn_points_land_within_half_a_pixel_of_opencvs_to_the_corners(name):
    camera, opencv = calibrated(name)
    columns, rows = np.meshgrid(np.linspace(4, SIZE[0] - 5, 9).astype(int), np.linspace(4, SIZE[1] - 5, 7).astype(int))
    points = camera.unproject(np.full(SIZE[::-1], 2.0))[rows, columns].reshape(-1, 3)
    points += np.random.default_rng(1).uniform(-0.004, 0.004, points.shape)
    expected = opencv(points)
    assert np.abs(camera.project(points, SIZE)[:, :2] - expected).max() < 1e-6

    scene = clipspace.Scene()
    scene.add(clipspace.Mesh.points(points), clipspace.Material("white", unlit=True, point_size=4))
    alpha = clipspace.Renderer(*SIZE, background="transparent").render(scene, camera).color[..., 3].astype(float)
    for pixel in expected:
        weights = alpha * (np.abs(np.indices(alpha.shape)[::-1].T - pixel).max(axis=-1).T < 12)
        centroid = (np.indices(alpha.shape)[::-1] * weights).sum(axis=(1, 2)) / weights.sum()
        assert np.linalg.norm(centroid - pixel) < 0.5, pixel


@pytest.mark.parametrize("name", LENSES)
def test_cameras_survive_a_file_and_pickle(name, tmp_path):
    shot = clipspace.Shot(calibrated(name)[0].with_range(0.5, 9), SIZE, "rgb/0.png", time=2)
    clipspace.write_cameras(tmp_path / "t.json", [shot])
    for again in [*clipspace.read_cameras(tmp_path / "t.json"), pickle.loads(pickle.dumps(shot))]:
        assert (again.size, again.file_path, again.time, again.camera.far) == (SIZE, "rgb/0.png", 2, 9)
        assert again.camera.project([0.5, 0.3, 0], SIZE) == pytest.approx(shot.camera.project([0.5, 0.3, 0], SIZE))


def test_opengls_and_opencvs_matrices_describe_the_same_camera():
    camera = clipspace.Camera.look_at([1, 2, 3], [0, 0, 0], fovy=np.pi / 2, near=1, far=3)
    projection = camera.projection_matrix((200, 100))
    assert projection == pytest.approx(np.array([[0.5, 0, 0, 0], [0, 1, 0, 0], [0, 0, -2, -3], [0, 0, -1, 0]]))
    for other in [
        clipspace.Camera.from_opengl(camera.view_matrix, projection),
        clipspace.Camera.from_opencv(camera.intrinsics((200, 100)), camera.extrinsics),
        clipspace.Camera(camera.pose, fovy=np.pi / 2),
    ]:
        assert other.project([1, 0, 0], (200, 100)) == pytest.approx(camera.project([1, 0, 0], (200, 100)))


def test_a_turntable_is_the_programs(program, robot, tmp_path):
    program("render", robot, *["--turntable", "3", "--size", "32x24", "-o", "{frame}.svg", "--transforms", "t.json"])
    cameras = clipspace.Scene.open(robot).turntable(3, (32, 24))
    for camera, shot in zip(cameras, clipspace.read_cameras(tmp_path / "t.json"), strict=True):
        assert camera.pose == pytest.approx(shot.camera.pose)
