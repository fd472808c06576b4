//! Draws contours, lines and atoms into a texture with wgpu, and finds what is under a pixel.
//!
//! A [`Picture`] is plain data. A long-lived [`Renderer`] uploads each [`Shape`] and [`Layer`] the first
//! time that it sees it and frees it when the last `Arc` goes, so moving the camera uploads nothing.
//! Only what WebGL 2 offers is used, and Vulkan and GL give the same picture.
//!
//! ```no_run
//! use std::sync::Arc;
//! use glam::Vec3;
//! use rhotree_render::{Camera, Gpu, Layer, Picture, Renderer, Rod};
//!
//! let ball = Rod::ball(Vec3::ZERO, 1.0, [200, 60, 60]);
//! let mut picture = Picture::new(Camera::default());
//! picture.layers.push(Arc::new(Layer::of_rods(0, vec![ball])));
//! let image = Renderer::new(Gpu::headless()?).image(&picture, [640, 480])?;
//! assert_eq!(image.len(), 4 * 640 * 480);
//! # Ok::<(), rhotree_render::RenderError>(())
//! ```

mod camera;
mod gpu;
mod layer;
mod passes;
mod pipelines;
mod readback;
mod renderer;
mod shape;
mod targets;
mod uploads;

pub use camera::Camera;
pub use gpu::{Gpu, RenderError};
pub use layer::{Layer, Look, Paint, Part, Picture, Rod};
pub use renderer::{Hit, Hits, Renderer};
pub use shape::{RESTART, Shape, Tint, Vertex};
