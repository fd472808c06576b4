//! The graphics device, and what can go wrong with it.

use std::sync::{Arc, OnceLock};

/// Why a picture could not be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// There is no Vulkan, Metal, Direct3D 12 or OpenGL driver.
    #[error(
        "no graphics driver was found; install a Vulkan or OpenGL driver \
         (on Debian and Ubuntu, the packages mesa-vulkan-drivers and libvulkan1)"
    )]
    NoDriver,
    /// The device refused the work, ran out of memory or was lost.
    #[error("the graphics device failed: {0}")]
    Device(String),
}

/// A device and its queue.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    failure: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Shares a window's device. Its errors are reported by the renderer from then on, and do not panic.
    pub fn new(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("it was lost. {message}").trim().to_owned());
        });
        Self { adapter, device, queue, failure }
    }

    /// Opens the best device with no window. `WGPU_BACKEND` can name the back end.
    pub fn headless() -> Result<Self, RenderError> {
        Self::headless_on(wgpu::Backends::from_env().unwrap_or_default())
    }

    /// Opens the best device among some back ends.
    pub fn headless_on(backends: wgpu::Backends) -> Result<Self, RenderError> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            flags: wgpu::InstanceFlags::empty().with_env(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter =
            pollster::block_on(instance.request_adapter(&options)).map_err(|_| RenderError::NoDriver)?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Self::descriptor(&adapter)))
            .map_err(|error| RenderError::Device(error.to_string()))?;
        Ok(Self::new(adapter, device, queue))
    }

    /// What to ask of an adapter: the least features, with the largest textures and buffers that it has.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let least = wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits());
        let required_limits = wgpu::Limits { max_buffer_size: adapter.limits().max_buffer_size, ..least };
        wgpu::DeviceDescriptor { label: Some("rhotree"), required_limits, ..Default::default() }
    }

    /// Whether the processor does the drawing.
    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// Fails once the device has reported an error or been lost.
    pub fn check(&self) -> Result<(), RenderError> {
        self.failure.get().map_or(Ok(()), |message| Err(RenderError::Device(message.clone())))
    }

    /// wgpu's GL back end ignores primitive restart, and draws a spike at each one.
    pub(crate) fn restarts_strips(&self) -> bool {
        self.adapter.get_info().backend != wgpu::Backend::Gl
    }
}
