//! Drawing into a host's textures, on a device with wgpu's default limits and no optional feature.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use clipspace::glam::DVec3;
use clipspace::render::RenderError;
use clipspace::viewing::projection::reversed_depth;
use clipspace::wgpu::{self, TextureFormat, TextureUsages};
use clipspace::{Background, Gpu, Node, Renderer, Scene, Target};

use super::*;

const SIDE: u32 = 32;

fn host() -> MutexGuard<'static, Gpu> {
    static HOST: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Mutex::new(super::views::modest_gpu(Default::default())));
    HOST.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn texture(gpu: &Gpu, format: TextureFormat, sample_count: u32) -> wgpu::Texture {
    let is_readable = sample_count == 1 && !format.is_depth_stencil_format();
    gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT
            | if is_readable { TextureUsages::COPY_SRC } else { TextureUsages::empty() },
        view_formats: &[],
    })
}

/// A pass of the host's own that draws nothing.
fn host_pass(
    encoder: &mut wgpu::CommandEncoder,
    color: &wgpu::Texture,
    load: wgpu::LoadOp<wgpu::Color>,
    resolve: Option<&wgpu::Texture>,
    depth: Option<(&wgpu::Texture, f32)>,
) {
    let view = |texture: &wgpu::Texture| texture.create_view(&Default::default());
    let (resolve, depth) = (resolve.map(view), depth.map(|(texture, value)| (view(texture), value)));
    let store = wgpu::StoreOp::Store;
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &view(color),
            depth_slice: None,
            resolve_target: resolve.as_ref(),
            ops: wgpu::Operations { load, store },
        })],
        depth_stencil_attachment: depth.as_ref().map(|(view, value)| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(*value), store }),
            stencil_ops: None,
        }),
        ..Default::default()
    });
}

/// Submits the encoder, and reads the texture as sRGB bytes.
pub(super) fn read(gpu: &Gpu, mut encoder: wgpu::CommandEncoder, source: &wgpu::Texture) -> Image {
    let (format, mut source) = (source.format(), source.clone());
    if source.sample_count() > 1 {
        let resolved = texture(gpu, format, 1);
        host_pass(&mut encoder, &source, wgpu::LoadOp::Load, Some(&resolved), None);
        source = resolved;
    }
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 512 * u64::from(SIDE),
        usage,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(512), ..Default::default() };
    encoder.copy_texture_to_buffer(
        source.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        source.size(),
    );
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., Result::unwrap);
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let decode = |bytes: &[u8]| match format.remove_srgb_suffix() {
        TextureFormat::Rgba8Unorm | TextureFormat::R32Uint => [0, 1, 2, 3].map(|channel| bytes[channel]),
        TextureFormat::Bgra8Unorm => [2, 1, 0, 3].map(|channel| bytes[channel]),
        TextureFormat::Rgba16Float => {
            Color::from(bytemuck::pod_read_unaligned::<[half::f16; 4]>(bytes).map(f32::from)).to_srgb8()
        }
        _ => Color::from(bytemuck::pod_read_unaligned::<[f32; 4]>(bytes)).to_srgb8(),
    };
    let (bytes, size) = (buffer.get_mapped_range(..).unwrap(), format.block_copy_size(None).unwrap() as usize);
    Image::new(
        SIDE,
        SIDE,
        bytes.chunks(512).flat_map(|row| row.chunks(size).take(SIDE as usize)).flat_map(decode).collect(),
    )
    .unwrap()
}

fn ball(color: Color) -> Scene {
    let mut scene = Scene::new();
    scene.add_object(Node::new("ball"), Mesh::sphere(0.7, 32), color).unwrap();
    scene
}

const FORMATS: [TextureFormat; 6] = [
    TextureFormat::Rgba8UnormSrgb,
    TextureFormat::Bgra8UnormSrgb,
    TextureFormat::Rgba8Unorm,
    TextureFormat::Bgra8Unorm,
    TextureFormat::Rgba16Float,
    TextureFormat::Rgba32Float,
];

/// Those that the adapter can draw to: OpenGL has no 32-bit float target.
fn formats(gpu: &Gpu) -> Vec<TextureFormat> {
    let usages = |format| gpu.adapter().get_texture_format_features(format).allowed_usages;
    FORMATS.into_iter().filter(|&format| usages(format).contains(TextureUsages::RENDER_ATTACHMENT)).collect()
}

#[test]
fn every_kind_of_target_gets_the_same_picture() {
    let (gpu, camera) = (host(), front_camera());
    let mut renderer = Renderer::new(gpu.device(), gpu.queue());
    for (msaa, alpha) in [(1, 1.0), (1, 0.5), (4, 1.0)] {
        let (scene, settings) = (ball(Color::hex(0xe08020).with_alpha(alpha)), Settings::default().with_msaa(msaa));
        let expected = offscreen(SIDE, SIDE, settings.clone()).render(&scene, &camera).unwrap();
        let multisampled = [TextureFormat::Bgra8UnormSrgb, TextureFormat::Rgba16Float].map(|format| (format, msaa));
        for (format, samples) in formats(&gpu).into_iter().map(|format| (format, 1)).chain(multisampled) {
            let (color, mut encoder) =
                (texture(&gpu, format, samples), gpu.device().create_command_encoder(&Default::default()));
            renderer.render(&mut encoder, &Target::new(&color), &scene, &camera, &settings).unwrap();
            assert_eq!(
                differing(&read(&gpu, encoder, &color), &expected, 2),
                0,
                "{format:?} x{samples}, msaa {msaa}, alpha {alpha}"
            );
        }
    }
}

#[test]
fn a_kept_background_stays_around_the_scene() {
    let gpu = host();
    let mut renderer = Renderer::new(gpu.device(), gpu.queue());
    for (format, msaa) in formats(&gpu).into_iter().flat_map(|format| [(format, 1), (format, 4)]) {
        let (color, mut encoder) = (texture(&gpu, format, 1), gpu.device().create_command_encoder(&Default::default()));
        host_pass(&mut encoder, &color, wgpu::LoadOp::Clear(wgpu::Color::BLUE), None, None);
        let settings = unlit().with_msaa(msaa).with_background(Background::Keep);
        renderer
            .render(&mut encoder, &Target::new(&color), &ball(Color::hex(0x804020)), &front_camera(), &settings)
            .unwrap();
        let image = read(&gpu, encoder, &color);
        assert_pixel(image.pixel(16, 16), [0x80, 0x40, 0x20, 255]);
        assert_pixel(image.pixel(1, 1), [0, 0, 255, 255]);
    }
}

#[test]
fn depth_is_shared_in_both_directions_through_the_stated_matrix() {
    let (gpu, scene, camera) =
        (host(), ball(RED), looking([0.0, 0.0, 3.0], DVec3::ZERO).with_range(0.5, 10.0).unwrap());
    let mut renderer = Renderer::new(gpu.device(), gpu.queue());
    let settings = unlit().with_background(Background::Keep);
    for (format, samples) in
        [(Renderer::DEPTH_FORMAT, 1), (Renderer::DEPTH_FORMAT, 4), (TextureFormat::Depth24PlusStencil8, 1)]
    {
        let (color, depth) = (texture(&gpu, FORMATS[0], samples), texture(&gpu, format, samples));
        let (target, mut encoder) =
            (Target::new(&color).with_depth(&depth, true), gpu.device().create_command_encoder(&Default::default()));
        // The host's blue wall stands at z = 0.6, which only the ball's cap reaches through.
        let view = scene.view(&camera, target.viewport());
        let wall =
            (reversed_depth(view.clip_from_eye()) * view.eye_from_world()).project_point3(DVec3::Z * 0.6).z as f32;
        host_pass(&mut encoder, &color, wgpu::LoadOp::Clear(wgpu::Color::BLUE), None, Some((&depth, wall)));
        renderer.render(&mut encoder, &target, &scene, &camera, &settings).unwrap();
        // What the scene left in the buffer hides a later pass: this one, at z = 0.62.
        let mut later = Scene::new();
        later.add_object(Node::new("").with_translation([0.0, 1.0, 0.62]), square(1.0), GREEN).unwrap();
        Renderer::new(gpu.device(), gpu.queue()).render(&mut encoder, &target, &later, &camera, &settings).unwrap();
        let image = read(&gpu, encoder, &color);
        assert_eq!(
            [13, 19, 24, 8].map(|row| image.pixel(16, row)),
            [RED, RED, BLUE, GREEN].map(Color::to_srgb8),
            "{format:?} x{samples}"
        );
    }
}

#[test]
fn frames_recorded_into_one_encoder_do_not_disturb_each_other() {
    let (gpu, mut scene) = (host(), Scene::new());
    let (mesh, material) = (scene.add_mesh(Mesh::default()), scene.add_material(RED));
    scene.add(Node::new("").with_mesh(mesh, material)).unwrap();
    let mut renderers = [(); 2].map(|()| Renderer::new(gpu.device(), gpu.queue()));
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let frames = [(0, RED, 4), (1, GREEN, 8), (0, BLUE, 12), (0, GREEN, 16)].map(|(renderer, color, half)| {
        (*scene.mesh_mut(mesh).unwrap(), *scene.material_mut(material).unwrap()) =
            (square(half as f32 / 16.0), color.into());
        let target = texture(&gpu, FORMATS[0], 1);
        renderers[renderer].render(&mut encoder, &Target::new(&target), &scene, &front_camera(), &unlit()).unwrap();
        (target, color, half)
    });
    gpu.queue().submit([encoder.finish()]);
    for (target, color, half) in frames {
        let image = read(&gpu, gpu.device().create_command_encoder(&Default::default()), &target);
        assert_eq!((image.pixel(16, 16), covered(&image)), (color.to_srgb8(), 4 * half * half));
    }
}

#[test]
fn a_dropped_encoder_does_not_spoil_the_next_frame() {
    let (gpu, scene) = (host(), ball(RED));
    let (mut renderer, color) = (Renderer::new(gpu.device(), gpu.queue()), texture(&gpu, FORMATS[0], 1));
    let [_, encoder] = [(); 2].map(|()| {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        renderer.render(&mut encoder, &Target::new(&color), &scene, &front_camera(), &unlit()).unwrap();
        encoder
    });
    assert_eq!(read(&gpu, encoder, &color).pixel(16, 16), [255, 0, 0, 255]);
}

#[test]
fn an_unfit_target_or_a_lost_device_is_an_error() {
    let gpu = super::views::modest_gpu(Default::default());
    let (mut renderer, color) = (Renderer::new(gpu.device(), gpu.queue()), texture(&gpu, FORMATS[0], 1));
    let mut draw = |target: Target| {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        renderer.render(&mut encoder, &target, &ball(RED), &front_camera(), &plain())?;
        gpu.queue().submit([encoder.finish()]);
        gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
        Ok(())
    };
    let unfit = [
        Target::new(&texture(&gpu, TextureFormat::R32Uint, 1)),
        Target::new(&color).with_depth(&color, true),
        Target::new(&color).with_depth(&texture(&gpu, Renderer::DEPTH_FORMAT, 4), true),
    ];
    for target in unfit {
        assert!(matches!(draw(target), Err(RenderError::Target(_))));
    }
    assert_eq!(draw(Target::new(&color)), Ok(()));
    gpu.device().destroy();
    assert_eq!(draw(Target::new(&color)), Err(RenderError::DeviceLost));
}

#[test]
fn a_frame_too_large_for_the_device_leaves_the_encoder_usable() {
    let gpu = super::views::modest_gpu(wgpu::Limits { max_buffer_size: 1 << 18, ..Default::default() });
    let (mut renderer, color, mut crowd) =
        (Renderer::new(gpu.device(), gpu.queue()), texture(&gpu, FORMATS[0], 1), Scene::new());
    let (mesh, material) = (crowd.add_mesh(square(0.5)), crowd.add_material(GREEN));
    crowd.draw(|draw| (0..5000).for_each(|_| _ = draw.mesh(mesh, material))).unwrap();
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let mut draw =
        |scene: &Scene| renderer.render(&mut encoder, &Target::new(&color), scene, &front_camera(), &unlit());
    assert!(matches!(draw(&crowd), Err(RenderError::TooLarge { what: "instances", .. })));
    draw(&ball(RED)).unwrap();
    assert_eq!(read(&gpu, encoder, &color).pixel(16, 16), [255, 0, 0, 255]);
}

#[test]
fn a_host_gets_depth_normals_and_ids_as_textures_and_lends_a_texture_to_a_material() {
    let gpu = host();
    let lent = gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMATS[0],
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    let scene = scene_of(square(0.5), Material::textured(clipspace::Texture::from_gpu(&lent).unwrap()));
    let [color, depth, normals, ids] =
        [FORMATS[0], TextureFormat::R32Uint, TextureFormat::Rgba16Float, TextureFormat::R32Uint]
            .map(|format| texture(&gpu, format, 1));
    assert!(clipspace::Texture::from_gpu(&color).unwrap_err().to_string().contains("TEXTURE_BINDING"));
    let target = Target::new(&color).with_depth_output(&depth).with_normal_output(&normals).with_id_output(&ids);
    let (mut renderer, encoder) =
        (Renderer::new(gpu.device(), gpu.queue()), || gpu.device().create_command_encoder(&Default::default()));
    for (fill, expected) in [(wgpu::Color::GREEN, GREEN), (wgpu::Color::RED, RED)] {
        let mut frame = encoder();
        host_pass(&mut frame, &lent, wgpu::LoadOp::Clear(fill), None, None);
        renderer.render(&mut frame, &target, &scene, &front_camera(), &unlit()).unwrap();
        assert_eq!(read(&gpu, frame, &color).pixel(16, 16), expected.to_srgb8());
    }
    let [depth, normals, ids] = [depth, normals, ids].map(|output| read(&gpu, encoder(), &output));
    assert_eq!(
        [depth.pixel(16, 16), ids.pixel(16, 16), ids.pixel(2, 2)],
        [10f32.to_le_bytes(), 1u32.to_le_bytes(), [0; 4]]
    );
    assert_eq!(normals.pixel(16, 16), BLUE.to_srgb8());
    let unfit =
        renderer.render(&mut encoder(), &Target::new(&color).with_id_output(&lent), &scene, &front_camera(), &unlit());
    assert!(matches!(unfit, Err(RenderError::Target(_))));
}
