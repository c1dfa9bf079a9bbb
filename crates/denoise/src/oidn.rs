//! The few functions of `oidn.h`, version 2, that one filtering needs.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;
use std::ptr;

use libloading::Library;
use vcm_film::Image;

const DEVICE_TYPE_CPU: c_int = 1;
const FORMAT_FLOAT3: c_int = 3;

type Handle = *mut c_void;
type Name = *const c_char;

macro_rules! api {
    ($($field:ident = $symbol:literal: fn($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Api { $($field: unsafe extern "C" fn($($argument),*) $(-> $result)?,)* }

        impl Api {
            pub(crate) fn load(path: &Path) -> Result<Self, String> {
                // SAFETY: the user vouches for the file, and the types are those of the header. The library is never
                // unloaded, since these pointers and its own threads outlive any use of it.
                unsafe {
                    let library = std::mem::ManuallyDrop::new(Library::new(path).map_err(cause)?);
                    Ok(Self { $($field: *library.get($symbol).map_err(cause)?,)* })
                }
            }
        }
    };
}

api! {
    new_device = c"oidnNewDevice": fn(c_int) -> Handle;
    set_device_bool = c"oidnSetDeviceBool": fn(Handle, Name, bool);
    set_device_int = c"oidnSetDeviceInt": fn(Handle, Name, c_int);
    commit_device = c"oidnCommitDevice": fn(Handle);
    device_error = c"oidnGetDeviceError": fn(Handle, *mut Name) -> c_int;
    release_device = c"oidnReleaseDevice": fn(Handle);
    new_filter = c"oidnNewFilter": fn(Handle, Name) -> Handle;
    set_image = c"oidnSetSharedFilterImage": fn(Handle, Name, *mut c_void, c_int, usize, usize, usize, usize, usize);
    set_filter_bool = c"oidnSetFilterBool": fn(Handle, Name, bool);
    commit_filter = c"oidnCommitFilter": fn(Handle);
    execute_filter = c"oidnExecuteFilter": fn(Handle);
    release_filter = c"oidnReleaseFilter": fn(Handle);
}

/// The system's own words, where there are any.
fn cause(error: libloading::Error) -> String {
    std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
}

/// A device or a filter, which is released when this is dropped.
struct Owned(Handle, unsafe extern "C" fn(Handle));

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: it is made only from a live handle and the function that releases its kind.
        unsafe { self.1(self.0) }
    }
}

impl Api {
    /// Whether it can run here. The code for the processor is a second library, which only a device loads.
    pub(crate) fn probe(&self) -> Result<(), String> {
        self.device(1).map(drop)
    }

    fn device(&self, threads: usize) -> Result<Owned, String> {
        // SAFETY: the handle is used only once it is known not to be null.
        unsafe {
            let device = self.owned((self.new_device)(DEVICE_TYPE_CPU), self.release_device, ptr::null_mut())?;
            (self.set_device_int)(device.0, c"numThreads".as_ptr(), threads.try_into().unwrap_or(0));
            // Or it would pin the calling thread to one core.
            (self.set_device_bool)(device.0, c"setAffinity".as_ptr(), false);
            (self.commit_device)(device.0);
            self.check(device.0).map(|()| device)
        }
    }

    /// Runs the filter for ray-traced images of high dynamic range on the processor.
    pub(crate) fn filter(
        &self,
        size: (usize, usize),
        inputs: &[(&CStr, &Image)],
        threads: usize,
    ) -> Result<Image, String> {
        assert!(inputs.iter().all(|(_, image)| image.size() == size), "the images' sizes differ");
        let mut output = Image::new(size.0, size.1);
        // SAFETY: each image is `size` pixels of three packed floats, and outlives the filter, which writes only to the
        // output. Handles are used only once they are known not to be null.
        unsafe {
            let device = self.device(threads)?;
            let filter = self.owned((self.new_filter)(device.0, c"RT".as_ptr()), self.release_filter, device.0)?;
            let inputs = inputs.iter().map(|(name, image)| (*name, image.pixels().as_ptr().cast_mut()));
            for (name, pixels) in inputs.chain([(c"output", output.pixels_mut().as_mut_ptr())]) {
                (self.set_image)(filter.0, name.as_ptr(), pixels.cast(), FORMAT_FLOAT3, size.0, size.1, 0, 0, 0);
            }
            (self.set_filter_bool)(filter.0, c"hdr".as_ptr(), true);
            (self.commit_filter)(filter.0);
            self.check(device.0)?;
            (self.execute_filter)(filter.0);
            self.check(device.0)?;
        }
        Ok(output)
    }

    /// # Safety
    /// `handle` is null or new, `release` is for its kind, and `device` is as for [`Self::check`].
    unsafe fn owned(
        &self,
        handle: Handle,
        release: unsafe extern "C" fn(Handle),
        device: Handle,
    ) -> Result<Owned, String> {
        if handle.is_null() {
            unsafe { self.check(device) }?;
            return Err("it gave no reason".into());
        }
        Ok(Owned(handle, release))
    }

    /// # Safety
    /// `device` is live, or null for the errors that belong to no device.
    unsafe fn check(&self, device: Handle) -> Result<(), String> {
        let mut message = ptr::null();
        match unsafe { (self.device_error)(device, &mut message) } {
            0 => Ok(()),
            code if message.is_null() => Err(format!("error {code}")),
            _ => Err(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned()),
        }
    }
}
